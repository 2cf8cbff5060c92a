#include "daemon/controller/steps/offvehicle/pack_link.hpp"

#include "hil_adapters/chips/ntag5/harvesting.hpp"

namespace cellbench::steps {
namespace {

// STATUS0 and STATUS1
constexpr std::uint8_t status_sram_full = 0x20, status_listening = 0x04, status_vcc_up = 0x80;

/// At 400 kHz the controller needs 6 ms to refill SRAM. The next poll's request takes the rest of that.
constexpr Duration refill_wait = 3500us;
/// The first polls follow each other; after that the controller is computing, or absent.
constexpr unsigned eager_polls = 4;
constexpr Duration patient_poll_period = 20ms;
constexpr Duration search_period = 50ms;
/// Lost or damaged frames in a row, after which the tag is started afresh.
constexpr unsigned mishaps_borne = 3;
constexpr unsigned answer_restarts_max = 8;

bool is_frame_mishap(ErrorCode code) {
  return code == errors::tag_silent || code == errors::bad_reply || code == errors::tag_collision ||
         code == errors::tag_refused;
}

/// Under noise an inventory fails, or finds a tag twice.
bool is_loss_of_tag(ErrorCode code) {
  return code == errors::tag_lost || code == errors::tag_reset || code == errors::no_tag ||
         code == errors::field_too_weak || code == errors::inventory_failed || code == errors::duplicate_uid;
}

}  // namespace

bool starts_listening(const ntag5::Configuration& configuration) {
  return configuration.config[1] == listening_config_1 &&
         (configuration.harvesting[2] & 0x0F) == listening_event;
}

std::vector<engine::Schema> PackLink::arguments() {
  return {
      bench::tag_schema("uid", "The controller's tag. The default is the only one that is no I2C master."),
      schema::quantity("timeout", "How long to wait for the tag, or for the controller's next page.",
                       Dimension::time, "100 ms", "1 h")
          .with_default("5 s")};
}

PackLink::PackLink(StepContext& step)
    : step_(step), bench_(step.bench()), timeout_(step.args()["timeout"].duration()), uid_(named_uid(step)) {}

PackLink::Answer PackLink::ask(offvehicle::Operation operation, ByteView arguments) {
  Transfer transfer{.request = {.operation = operation, .arguments = arguments},
                    .deadline = bench_.clock().now() + timeout_};
  bench_.random().fill(transfer.request.challenge);
  while (transfer.pages.empty() || transfer.pages.size() < transfer.page_count) {
    step_.checkpoint();
    if (bench_.clock().now() >= transfer.deadline) {
      if (last_mishap_) throw Error(*last_mishap_);
      fail(errors::offvehicle_silent,
           "The tag answers, but its controller has sent nothing new for {:.0f} ms. Check the controller's "
           "supply and firmware, and the tag's SDA, SCL and ED wires.",
           to_ms(timeout_));
    }
    try {
      advance(transfer, connect());
    } catch (const Error& error) {
      if (!is_frame_mishap(error.code()) && !is_loss_of_tag(error.code())) throw;
      transfer.page_ended.reset();
      recover(error);
    }
  }
  Bytes whole;
  for (const auto& [index, data] : transfer.pages) append(whole, data);
  firmware::Reader in(whole);
  const offvehicle::Outcome outcome{in.u8()};
  const ByteView body = in.take(in.u16());
  return {transfer.request.challenge, outcome, {body.begin(), body.end()}};
}

iso15693::Uid PackLink::find_tag() {
  std::vector<iso15693::Uid> uids = session_of(step_).field().discover().uids;
  if (uid_) return *uid_;
  if (uids.size() == 1) return uids.front();
  std::erase_if(uids, [&](iso15693::Uid uid) {
    ntag5::Tag tag(reader_of(step_).air(), bench_.clock(), uid, ntag5::Addressing::addressed);
    return ntag5::is_i2c_master(tag.read_config(ntag5::block::config_in_force));
  });
  if (uids.empty())
    fail(errors::no_tag, "Every tag in the field is a sensor's. Bring the controller's closer.");
  if (uids.size() > 1) {
    fail(errors::several_tags, "{} tags could be the controller's. Name one with `uid`.", uids.size());
  }
  return uids.front();
}

ntag5::Tag& PackLink::connect() {
  if (tag_) return tag_->chip();
  const iso15693::Uid uid = find_tag();
  const readout::AuthenticatedTag tag = session_of(step_).field().choose(uid).authenticate();
  if (const auto& rejection = tag.verdict().rejection; rejection && !was_connected_) {
    step_.warn(fmt::format("{} Results from here on are untrusted.", rejection->what()));
  }
  ntag5::Tag& chip = tag.chip();
  const ntag5::Configuration configuration = chip.read_configuration();
  if (!starts_listening(configuration)) {
    // Alone in the field, a sensor's tag only means that the controller's has not come yet.
    fail(!uid_ && ntag5::is_i2c_master(configuration.config) ? errors::no_tag : errors::tag_not_configured,
         "Tag {} is not set for pass-through: block 37h is {} and 3Dh is {}. "
         "If it is the controller's, run `offvehicle_tag` once.",
         uid.to_string(), to_hex(configuration.config, " "), to_hex(configuration.harvesting, " "));
  }
  const bool supplied = (chip.read_config(ntag5::block::status)[1] & status_vcc_up) != 0;
  if (!supplied) ntag5::start_harvesting(chip, configuration);
  figures_.powered_by_field = !supplied || configuration.harvests_from_boot() ||
                              (chip.read_config(ntag5::block::harvest_control)[0] & 1) != 0;
  if (std::exchange(was_connected_, true)) ++figures_.resumes;
  uid_ = uid;
  return tag_.emplace(tag).chip();
}

void PackLink::advance(Transfer& transfer, ntag5::Tag& chip) {
  const std::uint8_t status = chip.read_config(ntag5::block::status)[0];
  const bool listening = (status & status_listening) != 0;
  const bool full = (status & status_sram_full) != 0;
  if (!listening && full) {
    take_page(transfer, chip.read_sram(0, ntag5::sram_size));
    transfer.idle_polls = 0;
    step_.sleep(refill_wait);
  } else if (listening && !full && transfer.polls_until_request == 0) {
    transfer.request.pages = UINT16_MAX;
    for (const auto& [index, data] : transfer.pages) transfer.request.pages &= ~(1U << index);
    firmware::Sram sram{};
    const std::size_t blocks =
        (transfer.request.encode(sram).size() + ntag5::block_size - 1) / ntag5::block_size;
    const std::size_t offset = sram.size() - blocks * ntag5::block_size;
    // The tag still listens for a moment after the controller has taken the request.
    transfer.polls_until_request = 2;
    transfer.page_ended.reset();
    transfer.idle_polls = 0;
    chip.write_sram(offset, ByteView(sram).subspan(offset));
    mishaps_ = 0;
    last_mishap_.reset();
  } else {
    if (listening && !full) --transfer.polls_until_request;
    if (++transfer.idle_polls > eager_polls) step_.sleep(patient_poll_period);
  }
}

void PackLink::take_page(Transfer& transfer, ByteView bytes) {
  const Duration now = bench_.clock().now();
  const firmware::Sram sram = firmware::Reader(bytes).array<sizeof(firmware::Sram)>();
  const std::optional<offvehicle::Page> page = offvehicle::Page::decode(sram, transfer.request.challenge);
  const std::optional<Duration> previous = std::exchange(transfer.page_ended, std::nullopt);
  if (!page) return;
  if (!transfer.pages.empty() &&
      (page->answer_id != transfer.answer_id || page->count != transfer.page_count)) {
    if (++transfer.restarts > answer_restarts_max) {
      fail(errors::offvehicle_silent,
           "The controller keeps beginning its answer anew. Check its supply: it may be restarting.");
    }
    transfer.pages.clear();
  }
  transfer.answer_id = page->answer_id;
  transfer.page_count = page->count;
  ++figures_.pages;
  if (!transfer.pages.try_emplace(page->index, page->data.begin(), page->data.end()).second) return;
  if (previous) {
    ++figures_.streamed_pages;
    figures_.streaming += now - *previous;
  }
  transfer.page_ended = now;
  transfer.deadline = now + timeout_;
  mishaps_ = 0;
  last_mishap_.reset();
}

void PackLink::recover(const Error& error) {
  last_mishap_ = error;
  if (tag_ && is_frame_mishap(error.code()) && ++mishaps_ <= mishaps_borne) return;
  mishaps_ = 0;
  tag_.reset();
  session_of(step_).rest();
  step_.sleep(search_period);
}

}  // namespace cellbench::steps
