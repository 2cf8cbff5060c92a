#include "daemon/readout/link.hpp"

#include "hil_adapters/bus/device_wait.hpp"
#include "hil_adapters/chips/ntag5/harvesting.hpp"

namespace cellbench::readout {
namespace {

/// Mutual authentication ends with a SELECT. And a restart of a tag that harvests from boot leaves no trace
/// while it is not selected; any other comes back without VCC, and refuses I2C.
bool needs_more_than_select(const TagLink& link) {
  const auto& aes = link.field->options.trust.aes;
  return link.verdict.trusted() &&
         ((aes && aes->mutual) || (link.configuration && link.configuration->harvests_from_boot()));
}

void select_again(TagLink& link) {
  FieldState& field = *link.field;
  field.select(link.tag.uid());
  if (!needs_more_than_select(link)) return;
  // The check needs a driver of its own, since that of the link is in the middle of a request.
  ntag5::Tag tag(field.reader, field.clock, link.tag.uid(), link.addressing);
  std::optional<Error> rejection;
  try {
    rejection = field.safeguards->authenticate(field.options.trust, tag).verdict.rejection;
  } catch (...) {
    field.forget_selection();
    throw;
  }
  if (rejection) {
    field.forget_selection();
    if (field.options.trust.on_failure == trust::OnFailure::shutdown) field.shut_down(tag.uid(), *rejection);
    fail(errors::tag_reset, "Tag {} is not the one that was authenticated. {}", tag.uid().to_string(),
         rejection->what());
  }
}

}  // namespace

void Safeguards::make_safe(FieldState& field, std::string why) { field.turn_off(std::move(why)); }

void FieldState::require_not_shut_down() const {
  if (!rejected_) return;
  fail(errors::shut_down,
       "The field stays off because tag {} was rejected. To go on with untrusted tags, set trust.on_failure "
       "to warn.",
       rejected_->to_string());
}

void FieldState::require_epoch(std::uint64_t epoch, Uid uid) const {
  if (epoch == epoch_) return;
  require_not_shut_down();
  fail(errors::stale_handle, "The field {}, so tag {} has restarted. Repeat its steps from `authenticate`.",
       why_off_, uid.to_string());
}

void FieldState::turn_on() {
  require_not_shut_down();
  if (reader.field_is_on()) return;
  reader.field_on();
  time_on_ = time_on();
  on_ = true;
  on_since_ = clock.now();
  trust::reveal_tags(options.trust, reader, clock);
}

void FieldState::await_boot_ramp() { bus::await_device(clock, ledger, on_since_ + ntag5::boot_ramp_time); }

void FieldState::turn_off(std::string why) {
  ++epoch_;
  why_off_ = std::move(why);
  if (reader.can(iso15693::Ability::field_control)) selected_.reset();
  time_on_ = time_on();
  on_ = false;
  reader.field_off();
}

void FieldState::shut_down(Uid uid, const Error& rejection) {
  rejected_ = uid;
  safeguards->make_safe(*this, "was shut down");
  throw Error(rejection);
}

void FieldState::select(Uid uid) {
  // If this fails, the earlier tag may or may not be selected still.
  selected_.reset();
  ntag5::select(reader, uid);
  selected_ = uid;
}

void FieldState::deselect() {
  if (!selected_) return;
  selected_.reset();
  // No reply is needed: a tag that has gone or restarted is not selected either.
  iso15693::Exchange exchange;
  iso15693::prepare(exchange, iso15693::Target::selected(), iso15693::command::reset_to_ready, ByteView(), 0);
  reader.run_one(exchange);
}

TagLink::TagLink(std::shared_ptr<FieldState> state, Uid uid, ntag5::Addressing mode)
    : field(std::move(state)),
      addressing(mode),
      tag(*this, field->clock, uid, mode),
      epoch_(field->epoch()) {}

void TagLink::require_valid() const {
  field->require_epoch(epoch_, tag.uid());
  if (!revoked) return;
  fail(errors::stale_handle, "Tag {} was lost meanwhile. Repeat its steps from `authenticate`.",
       tag.uid().to_string());
}

void TagLink::field_on() { require_valid(); }

void TagLink::field_off() {
  if (valid()) field->turn_off("was turned off");
}

void TagLink::run(std::span<iso15693::Exchange> exchanges) {
  require_valid();
  if (addressing != ntag5::Addressing::selected) return field->reader.run(exchanges);
  if (in_doubt_ && !field->is_selected(tag.uid())) {
    // Selecting it again would hide a restart, or another tag in its place.
    fail(errors::tag_reset, "Tag {} fell silent earlier, and may have restarted. Authenticate it again.",
         tag.uid().to_string());
  }
  const bool was_in_doubt = std::exchange(in_doubt_, true);
  if (!field->is_selected(tag.uid())) select_again(*this);
  in_doubt_ = was_in_doubt;
  field->reader.run(exchanges);
  for (const iso15693::Exchange& exchange : exchanges) {
    if (exchange.request.empty() || (exchange.request[0] & iso15693::flag::selected) == 0) continue;
    in_doubt_ = exchange.outcome == iso15693::Outcome::no_reply;
  }
}

}  // namespace cellbench::readout
