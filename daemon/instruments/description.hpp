// What an instrument can read and set, as its model's file and the bench file say together.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "daemon/engine/files/value.hpp"
#include "daemon/instruments/lines/address.hpp"

namespace cellbench::instruments {

/// A reading or a setting.
struct Channel {
  std::string name;
  std::string unit;
  engine::Value keys;  ///< The protocol reads its own keys from these.
  std::optional<double> min;
  std::optional<double> max;

  bool has_choices() const { return keys.has("choices"); }
};

/// A value that a setting may take. It holds nothing of a scenario but a number.
struct Assignment {
  const Channel* setting = nullptr;
  double number = 0;                      ///< In the setting's unit.
  const engine::Value* choice = nullptr;  ///< One of the setting's own choices, in place of the number.
};

struct Description {
  /// Fails with `bad_file` on what the declaration cannot refuse.
  explicit Description(engine::Value given);
  Description(const Description&) = delete;
  Description& operator=(const Description&) = delete;

  bool is_real() const { return address.kind != Address::Kind::twin; }
  Duration timeout() const { return keys["timeout"].duration(); }

  /// These fail with `bad_file` at the place of the value that they are given.
  const Channel& reading(const engine::Value& name) const;
  /// Checks every entry of a map, and gives them in the order to send: `off`, numbers, other choices.
  std::vector<Assignment> assignments(const engine::Value& values) const;

  engine::Value keys;
  Address address;
  std::vector<Channel> readings;
  std::vector<Channel> settings;
  std::vector<Assignment> enable;
  std::vector<Assignment> safe;
};

/// The keys that a protocol adds to those of every instrument.
struct ProtocolKeys {
  std::vector<engine::Schema> device;
  std::vector<engine::Schema> reading;
  std::vector<engine::Schema> setting;
};

std::vector<engine::Schema> instrument_keys(const std::string& address_help, ProtocolKeys own);

/// Converts between two units of one dimension. Throws engine::BadText for any others.
double in_unit(double value, const std::string& from, const std::string& to);

}  // namespace cellbench::instruments
