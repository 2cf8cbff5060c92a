// This is the gateway's side of the controller's command set.
#pragma once

#include "daemon/controller/link/link.hpp"
#include "daemon/controller/logs/blocks.hpp"
#include "firmware_stubs/core/fault_log.hpp"
#include "firmware_stubs/core/session.hpp"
#include "firmware_stubs/core/she.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode mcu_refused{"mcu_refused", Blame::device};
inline constexpr ErrorCode mcu_bad_reply{"mcu_bad_reply", Blame::device};
inline constexpr ErrorCode mcu_untrusted{"mcu_untrusted", Blame::device};
inline constexpr ErrorCode mcu_was_reset{"mcu_was_reset", Blame::device};
inline constexpr ErrorCode key_update_refused{"key_update_refused", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::mcu {

/// A controller says this of itself. None of it is authentic.
struct Hello {
  std::uint32_t boots = 0;
  firmware::DeviceId device{};
  firmware::Entropy entropy{};
  firmware::Retention retention{};
  bool enrolled = false;
  std::uint16_t unit = 0;
  std::uint32_t issuer = 0;
};

struct NtcStatus {
  firmware::TemperatureState state{};
  std::uint16_t duty = 0;  ///< The full scale is firmware::pwm_full_scale.
};

/// These return the enumerator's name, or "unknown".
std::string_view to_string(firmware::TemperatureState state);
std::string_view to_string(firmware::Entropy entropy);
std::string_view to_string(firmware::FaultCode code);
/// Describes the fault in one line.
std::string describe(const firmware::Fault& fault);

/// Any call may fail as Link::exchange does, and with `mcu_refused` or `mcu_bad_reply`. One that needs the
/// session fails with `mcu_was_reset` if the controller has lost it; open another.
class Controller {
 public:
  /// Sends nothing. `link` and `random` must outlive the object.
  Controller(Link& link, RandomSource& random) : link_(link), random_(random) {}

  Link& link() { return link_; }
  Hello hello();
  /// The controller makes its own key, and keeps to this authority until it is erased.
  void enrol(const Authority& authority, std::uint16_t unit);
  /// Returns the unit that the controller has proved to be, or fails with `mcu_untrusted`.
  std::uint16_t open_session(const Identity& gateway);

  /// Sends any command, also a module's, outside the session. Returns the reply's body.
  Bytes call_plain(Command command, ByteView arguments = {}, Work work = Work::light);
  /// Sends a command within the session. Every call below needs the session too.
  Bytes call(Command command, ByteView arguments = {}, Work work = Work::light);
  /// Works like `call`, but returns the command's own refusal instead of failing.
  Reply try_call(Command command, ByteView arguments = {}, Work work = Work::light);

  /// Ends the session. With `erase` the controller also forgets its keys, counters and faults.
  void reset(bool erase = false);
  /// Sends M1 to M3 and checks M4 and M5. Fails with `key_update_refused`.
  void update_key(const firmware::she::Update& update, const firmware::AesKey& authorising_key);
  std::vector<firmware::Fault> faults();
  /// Adds what a full discharge delivered to the history that is read off the vehicle.
  void record_capacity(std::uint32_t mah);
  /// Sets whether a reader may send updates, and whether the controller sleeps deeply when idle.
  void shelve(bool two_way, bool sleep);

  /// Returns the envelope. With `resume`, the log that is open goes on under a new key.
  Record start_log(const firmware::Certificate& recipient, Suite suite, std::uint64_t time_ms,
                   bool resume = false);
  /// Sets the metadata that goes into the next block.
  void set_metadata(ByteView metadata);
  /// Returns a sealed block with one sample for each module, and the temperature that was last set.
  Record log(std::span<const firmware::Cells> modules, std::int32_t current_ma = 0,
             std::uint16_t subsystem = 0);
  Record close_log();

  void configure_ntc(const firmware::NtcSettings& settings);
  NtcStatus set_temperature(double degc, bool trusted);
  NtcStatus read_ntc();

  /// These split `try_call`, so that a step can play an attacker in between. `seal` makes the arguments of
  /// the command `secured`, and `unseal` opens the reply to the latest one if it is authentic.
  Bytes seal(Command command, ByteView arguments = {});
  std::optional<Reply> unseal(Bytes message) const;

 private:
  Link& link_;
  RandomSource& random_;
  firmware::DeviceId device_{};
  std::optional<firmware::Channel> session_;
  std::uint32_t counter_ = 0;
};

}  // namespace cellbench::mcu
