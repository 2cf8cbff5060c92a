#include <algorithm>
#include <cstdio>

#include "daemon/readout/link.hpp"
#include "daemon/readout/sequence.hpp"
#include "daemon/readout/trust/authenticate.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::readout {
namespace {

std::string uid_list(const std::vector<Uid>& uids) {
  constexpr std::size_t most_shown = 16;
  const std::string text =
      list_text(std::span(uids).first(std::min(uids.size(), most_shown)), &Uid::to_string);
  return uids.size() > most_shown ? fmt::format("{} and {} more", text, uids.size() - most_shown) : text;
}

}  // namespace

Field::Field(iso15693::Transceiver& reader, bus::Clock& clock, bus::Ledger& ledger, Options options)
    : state_(std::make_shared<FieldState>(reader, clock, ledger, std::move(options))) {}

Field::~Field() {
  try {
    close();
  } catch (...) {
    // The logger is not used, because it may throw.
    std::fputs("warning: the reader's field may still be on. Unplug the adapter to be sure.\n", stderr);
  }
}

const iso15693::Inventory& Field::discover() {
  tags_ = {};
  const bool was_on = state_->reader.field_is_on();
  state_->turn_on();
  // Sources disagree on whether a selected tag takes part in an inventory.
  state_->deselect();
  // A hidden tag may have come since the field did.
  if (was_on) trust::reveal_tags(state_->options.trust, state_->reader, state_->clock);
  tags_ = iso15693::inventory(state_->reader);
  if (tags_.uids.empty()) {
    state_->await_boot_ramp();
    tags_ = iso15693::inventory(state_->reader);
  }
  if (tags_.uids.empty()) {
    fail(errors::no_tag,
         "No tag answers. Lay an ISO 15693 tag flat over the antenna, within a few centimetres and away from "
         "metal, and check that the antenna is connected.{}",
         can(iso15693::Ability::collisions) ? "" : " This reader may take several tags for none.");
  }
  return tags_;
}

DiscoveredTag Field::choose(std::optional<Uid> uid) const {
  state_->require_not_shut_down();
  const std::vector<Uid>& uids = tags_.uids;
  if (uids.empty()) fail(errors::step_missing, "No tag has been found yet. Run `discover` first.");
  if (!uid && uids.size() > 1) {
    fail(errors::several_tags, "{} tags are in the field: {}. Name one with `uid`, or take the others away.",
         uids.size(), uid_list(uids));
  }
  const Uid chosen = uid.value_or(uids.front());
  if (!find_item(uids, chosen)) {
    fail(errors::no_tag, "Tag {} is not in the field. `discover` found {}.", chosen.to_string(),
         uid_list(uids));
  }
  if (find_item(tags_.duplicates, chosen)) {
    fail(errors::duplicate_uid, "Two tags answer as {}, so one is a copy. Take them out and test each alone.",
         chosen.to_string());
  }
  return {state_, chosen};
}

void Field::off() {
  tags_ = {};
  rest();
}

void Field::rest() {
  // The handles end in any case, so that recovery authenticates again even where no tag can be restarted.
  state_->turn_off("was turned off");
  state_->reader.require(iso15693::Ability::field_control, "Turning the field off");
}

void Field::forget_selection() { state_->forget_selection(); }

void Field::require_not_shut_down() const { state_->require_not_shut_down(); }

void Field::close() {
  tags_ = {};
  state_->safeguards->make_safe(*state_, "was turned off");
}

Duration Field::time_on() const { return state_->time_on(); }

bool Field::can(iso15693::Ability ability) const { return state_->reader.can(ability); }

const trust::Policy& Field::policy() const { return state_->options.trust; }

bool Field::saw_untrusted_tag() const { return state_->saw_untrusted_tag; }

}  // namespace cellbench::readout
