// The handles of sequence.hpp share this state. It is no part of the released interface.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "daemon/readout/sequence.hpp"
#include "daemon/readout/trust/authenticate.hpp"
#include "hil_adapters/chips/ntag5/i2c_master.hpp"

namespace cellbench::readout {

/// The readout's safety rests on these decisions. They are one part so that a test can put in a weak one.
class Safeguards {
 public:
  virtual ~Safeguards() = default;
  /// Judges a tag, for the first time or again.
  virtual trust::Authentication authenticate(const trust::Policy& policy, ntag5::Tag& tag) {
    return trust::authenticate(policy, tag);
  }
  /// A sampler makes every check that was asked for.
  virtual Sampling checks_for(Sampling asked) const { return asked; }
  /// The field goes off after a rejection, and at the end.
  virtual void make_safe(FieldState& field, std::string why);
};

/// This keeps the field and the selected tag. An epoch is one stretch of time with the field on.
class FieldState {
 public:
  FieldState(iso15693::Transceiver& transceiver, bus::Clock& bench_clock, bus::Ledger& bench_ledger,
             Options settings)
      : reader(transceiver), clock(bench_clock), ledger(bench_ledger), options(std::move(settings)) {}

  std::uint64_t epoch() const { return epoch_; }
  /// Fails with `shut_down` or `stale_handle` unless `epoch` is the present one.
  void require_epoch(std::uint64_t epoch, Uid uid) const;
  void require_not_shut_down() const;

  void turn_on();
  /// Waits until even a tag that harvests from boot can answer.
  void await_boot_ramp();
  /// `why` completes "The field ...", for whoever uses a handle afterwards.
  void turn_off(std::string why);
  Duration time_on() const { return time_on_ + (on_ ? clock.now() - on_since_ : Duration()); }
  /// Turns the field off for good, and throws `rejection`.
  [[noreturn]] void shut_down(Uid uid, const Error& rejection);

  void select(Uid uid);
  bool is_selected(Uid uid) const { return selected_ == uid; }
  void deselect();
  void forget_selection() { selected_.reset(); }

  iso15693::Transceiver& reader;
  bus::Clock& clock;
  bus::Ledger& ledger;
  Options options;
  std::unique_ptr<Safeguards> safeguards = std::make_unique<Safeguards>();
  bool saw_untrusted_tag = false;
  /// A tag was seen that is deaf while it starts.
  bool saw_boot_harvester = false;

 private:
  std::uint64_t epoch_ = 0;
  bool on_ = false;
  Duration on_since_{};
  Duration time_on_{};
  std::string why_off_;
  std::optional<Uid> selected_;
  std::optional<Uid> rejected_;
};

/// A link serves one tag during one epoch. The drivers reach the reader only through it, so no path gets
/// round the check that the epoch still lasts and the right tag is selected.
class TagLink final : private iso15693::Transceiver {
 public:
  TagLink(std::shared_ptr<FieldState> state, Uid uid, ntag5::Addressing mode);
  TagLink(const TagLink&) = delete;
  TagLink& operator=(const TagLink&) = delete;

  bool valid() const { return field->epoch() == epoch_ && !revoked; }
  void require_valid() const;

  const std::shared_ptr<FieldState> field;
  const ntag5::Addressing addressing;
  ntag5::Tag tag;
  bool revoked = false;
  ntag5::Signature signature{};
  trust::Verdict verdict;
  /// It is read once, because EEPROM is out of reach after harvesting has failed.
  std::optional<ntag5::Configuration> configuration;
  /// VCC was last seen to be up at this instant.
  Duration powered_at{};
  std::optional<ntag5::I2cMaster> i2c;

 private:
  bool can(iso15693::Ability ability) const override { return field->reader.can(ability); }
  void field_on() override;
  void field_off() override;
  bool field_is_on() const override { return valid(); }
  void run(std::span<iso15693::Exchange> exchanges) override;

  std::uint64_t epoch_;
  /// The tag has not been heard in the selected state since it last missed a request.
  bool in_doubt_ = false;
};

}  // namespace cellbench::readout
