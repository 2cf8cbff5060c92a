// Bench files: what is plugged in, and whom it trusts.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "daemon/engine/bench/device.hpp"

namespace cellbench::engine {
struct Catalogue;
}

namespace cellbench::bench {

namespace schema = engine::schema;

inline constexpr std::size_t devices_max = 100;

/// One top-level key of a bench file.
struct Section {
  engine::Schema field;
  /// If set, it refuses with Value::fail what the declaration cannot.
  std::function<void(const BenchFile&)> check;
  /// A scenario may carry this key too, to be laid over a virtual bench's.
  bool in_scenarios = false;
  /// If set, it lists the capabilities that the section gives a bench.
  std::function<std::vector<std::string>(const BenchFile&)> provides;
  /// If set, it names the capability that a scenario needs for its own value of this key, or gives nothing.
  std::function<std::string(const engine::Value&)> required_for;
  /// If set, it checks the arguments of every step before the run, for names that the section defines.
  std::function<void(const engine::Value& args, const BenchFile&)> check_step;
};

/// Runs a driver's own check of a value, and puts the value's place before the message of its Error.
void blame_on(const engine::Value& value, const std::function<void()>& check);

/// A checked bench file. Whatever makes one fails with `bad_file`, and touches no hardware.
class BenchFile {
 public:
  /// Gives the built-in virtual bench.
  explicit BenchFile(const engine::Catalogue& catalogue);
  BenchFile(const engine::Catalogue& catalogue, engine::Node document);
  static BenchFile load(const engine::Catalogue& catalogue, const std::filesystem::path& path);

  /// Lays a scenario's own sections over the file.
  BenchFile with(const engine::Node& setup) const;

  const engine::Catalogue& catalogue() const { return *catalogue_; }
  const engine::Value& operator[](std::string_view key) const { return value_[key]; }
  const engine::Node& document() const { return document_; }
  /// The name is the one given, or else the file's.
  std::string name() const;
  bool is_virtual() const;
  /// Lists `virtual` or `hardware`, and what the devices and the sections provide.
  std::vector<std::string> capabilities() const;

  const std::vector<DeviceEntry>& devices() const { return devices_; }
  std::vector<const DeviceEntry*> devices(std::string_view interface) const;
  /// Finds the device with this interface and name. Without a name it finds the only one with the interface,
  /// or else the one that is named like it. Returns null if there is no such device.
  const DeviceEntry* find_device(std::string_view interface, std::string_view name = {}) const;
  /// Does the same, but fails with `not_on_bench`.
  const DeviceEntry& device(std::string_view interface, std::string_view name = {}) const;

 private:
  void read_devices();
  void add_device(DeviceEntry entry, bool listed);

  const engine::Catalogue* catalogue_;
  engine::Node document_;
  engine::Value value_;
  std::vector<DeviceEntry> devices_;
};

}  // namespace cellbench::bench
