#pragma once

#include <optional>
#include <vector>

#include "daemon/instruments/ppk2/decoder.hpp"
#include "daemon/instruments/protocol.hpp"

namespace cellbench::instruments {

/// The Power Profiler Kit II.
class Profiler final : public Protocol {
 public:
  static constexpr Duration sample_time = 10us;

  explicit Profiler(Connection connection);

  std::string identify() override;
  void begin() override;
  double read(const Channel& reading) override;
  void set(const Assignment& assignment) override;
  void make_safe() override;

  /// From here on `take` must be called every few milliseconds, until `stop`.
  void start();
  void stop();
  /// Gives the currents, in A, that have come since the last call. They last until the next one.
  const std::vector<double>& take();
  /// Counts the samples since `start` that were lost, and so filled in.
  std::uint64_t lost() const { return decoder_ ? decoder_->lost() : 0; }
  double volts() const { return volts_; }

 private:
  void send(std::initializer_list<int> bytes);
  void send_volts();

  Connection connection_;
  const engine::Value& keys_;
  bus::Clock& clock_;
  std::unique_ptr<Line> line_;
  Ppk2Metadata metadata_;
  double volts_;
  std::optional<Ppk2Decoder> decoder_;  ///< It is there while the kit streams.
  std::vector<double> amperes_;
  Duration last_heard_{};
};

}  // namespace cellbench::instruments
