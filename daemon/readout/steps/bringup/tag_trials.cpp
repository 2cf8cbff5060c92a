#include <algorithm>

#include "daemon/readout/steps/bringup/assumptions.hpp"
#include "hil_adapters/chips/ntag5/codes.hpp"
#include "hil_adapters/chips/ntag5/harvesting.hpp"

namespace cellbench::steps::bringup {
namespace {

using iso15693::Exchange;
using iso15693::Outcome;
using iso15693::Target;

/// This tag has only been discovered. Its replies are polled and waited for, so that no trial depends on
/// the timing that another one tries.
class PatientTag {
 public:
  explicit PatientTag(const Subject& subject) : air(subject.reader.air()) {
    subject.reader.session().discover();
    uid = subject.reader.session().field().choose(subject.uid).uid();
  }

  Exchange ask(const Target& target, std::uint8_t code, std::initializer_list<std::uint8_t> parameters,
               Duration timeout = iso15693::write_time_limit) const {
    Exchange exchange;
    iso15693::prepare(exchange, target, code, parameters, iso15693::frame_size_limit - 1);
    exchange.reply_delay_limit = timeout;
    air.run_one(exchange);
    return exchange;
  }
  Exchange ask(std::uint8_t code, std::initializer_list<std::uint8_t> parameters = {}) const {
    return ask(Target::addressed(uid), code, parameters);
  }

  iso15693::Transceiver& air;
  iso15693::Uid uid;
};

bool accepted(const Exchange& exchange, std::size_t data_size) {
  return exchange.reply.size() == 1 + data_size && (exchange.reply[0] & iso15693::flag::error) == 0;
}

std::string reply_text(const Exchange& exchange) {
  constexpr std::size_t most_shown = 12;
  if (exchange.outcome != Outcome::ok) return std::string(iso15693::to_string(exchange.outcome));
  return exchange.reply.size() > most_shown ? fmt::format("{} bytes", exchange.reply.size())
                                            : to_hex(exchange.reply, " ");
}

Observation try_tag_model(const Subject& subject) {
  const Exchange answer = PatientTag(subject).ask(ntag5::code::nxp_system_information);
  return {accepted(answer, 7) && to_hex(answer.reply).ends_with("0764"),
          "its system information is " + reply_text(answer)};
}

Observation try_signature_key(const Subject& subject) {
  const PatientTag tag(subject);
  const Exchange answer = tag.ask(ntag5::code::read_signature);
  if (!accepted(answer, ntag5::Signature().size()))
    return {false, "Read Signature gives " + reply_text(answer)};
  const ByteView signature = ByteView(answer.reply).subspan(1);
  return {trust::Policy().judge(tag.uid.printed(), signature).trusted(),
          fmt::format("tag {} has the signature {}", tag.uid.to_string(), to_hex(signature))};
}

Observation try_selected_mode(const Subject& subject) {
  const PatientTag tag(subject);
  tag.ask(iso15693::command::select);
  const Exchange signature = tag.ask(Target::selected(), ntag5::code::read_signature, {});
  const Exchange status = tag.ask(Target::selected(), ntag5::code::read_config, {ntag5::block::status, 0});
  return {
      accepted(signature, ntag5::Signature().size()) && accepted(status, ntag5::block_size),
      fmt::format("Read Signature gives {}, and Read Config {}", reply_text(signature), reply_text(status))};
}

Observation try_reply_timing(const Subject& subject) {
  const PatientTag tag(subject);
  constexpr std::size_t count = 32;
  std::vector<Exchange> exchanges(count);
  for (Exchange& exchange : exchanges) {
    iso15693::prepare(exchange, Target::addressed(tag.uid), ntag5::code::read_config,
                      {ntag5::block::status, 0}, ntag5::block_size);
  }
  tag.air.run(exchanges);
  const auto good = static_cast<std::size_t>(std::ranges::count_if(exchanges, iso15693::succeeded));
  return {good == count,
          fmt::format("{} of {} replies came in time, in {} mode", good, count,
                      ncx3320::to_string(bench::Ncx3320Device::of(subject.reader).chip().mode()))};
}

Observation try_refusal(const Subject& subject) {
  const Exchange answer = PatientTag(subject).ask(iso15693::command::extended_read_block, {0x00, 0x03});
  return {iso15693::refusal(answer).has_value(), "reading block 300h gives " + reply_text(answer)};
}

Observation try_long_reads(const Subject& subject) {
  const PatientTag tag(subject);
  constexpr std::uint8_t blocks = 63;
  const Exchange plain = tag.ask(iso15693::command::read_blocks, {0, blocks - 1});
  const Exchange extended = tag.ask(iso15693::command::extended_read_blocks, {0, 0, blocks - 1, 0});
  return {
      accepted(plain, blocks * ntag5::block_size) && plain.reply == extended.reply,
      fmt::format("the plain read gives {}, and the extended one {}", reply_text(plain),
                  plain.reply == extended.reply ? "the same" : "something else: " + reply_text(extended))};
}

Observation try_field_reset(const Subject& subject) {
  const PatientTag tag(subject);
  const auto answers = [&](const Target& target) {
    return accepted(tag.ask(target, ntag5::code::read_config, {ntag5::block::status, 0}), ntag5::block_size);
  };
  tag.ask(iso15693::command::select);
  if (!answers(Target::selected())) return {false, "the tag cannot be selected"};
  tag.air.cycle_field();
  if (!answers(Target::addressed(tag.uid)))
    return {false, "it misses the first request after the field is back"};
  if (answers(Target::selected())) return {false, "it is still selected"};
  return {true, "it has restarted, and answers the first request"};
}

// These bits lie in register A7h, and in STATUS1.
constexpr std::uint8_t harvest_trigger = 0x08;
constexpr std::uint8_t harvest_enable = 0x01;
constexpr std::uint8_t harvest_load_ok = 0x80;
constexpr std::uint8_t vcc_is_up = 0x80;

Observation try_register_write(const Subject& subject) {
  const PatientTag tag(subject);
  // The write starts the power check alone, which turns nothing on.
  constexpr Duration timeout = 250ms;
  const auto write = [&](Duration limit) {
    return tag.ask(Target::addressed(tag.uid), ntag5::code::write_config,
                   {ntag5::block::harvest_control, harvest_trigger, 0, 0, 0}, limit);
  };
  const Exchange slow = write(timeout);
  if (!accepted(slow, 0)) return {false, "the write gives " + reply_text(slow)};
  // The reader's timer judges, as the host's clock includes USB.
  const bool in_time = accepted(write(iso15693::write_time_limit), 0);
  if (!in_time) subject.bench.clock().sleep_for(timeout);
  return {in_time, fmt::format("the exchange takes {:.1f} ms", to_ms(slow.ended - slow.started))};
}

Observation try_harvest_ramp(const Subject& subject) {
  const readout::AuthenticatedTag tag = ready_to_harvest(subject);
  ntag5::Tag& chip = tag.chip();
  if (chip.read_configuration().harvests_from_boot()) return {{}, "the tag harvests from boot"};
  bus::Clock& clock = subject.bench.clock();
  constexpr Duration ramp_and_boot = 23ms;
  chip.try_write_config(ntag5::block::harvest_control, {harvest_trigger});
  clock.sleep_for(ramp_and_boot);
  if ((chip.read_config(ntag5::block::harvest_control)[0] & harvest_load_ok) == 0) {
    fail(errors::field_too_weak, "The tag's power check does not pass. Move it closer.");
  }
  // The time counts from the request, as the ramp may swallow the reply.
  Exchange enable;
  iso15693::prepare(enable, Target::addressed(tag.uid()), ntag5::code::write_config,
                    {ntag5::block::harvest_control, harvest_trigger | harvest_enable, 0, 0, 0}, 0);
  enable.reply_delay_limit = iso15693::write_time_limit;
  subject.reader.air().run_one(enable);
  clock.sleep_until(enable.started + iso15693::request_time(enable.request.size()) + ramp_and_boot);
  const auto status = chip.try_read_register(ntag5::block::status);
  if (!status) return {false, "the tag is silent, or no longer selected"};
  return {((*status)[1] & vcc_is_up) != 0, fmt::format("STATUS1 reads {:02X}", (*status)[1])};
}

}  // namespace

std::vector<Assumption> tag_assumptions() {
  return {
      {"tag_model", "The tag has the features of an NTP5332, as an NCx3310 is taken to.",
       "An NTP5312 ends in 00 60, and has no I2C master.", try_tag_model},
      {"signature_key", "NXP signs the tag with its key for the NTAG 5.",
       "If the tag is genuine, add its signer to trust.keys.", try_signature_key},
      {"selected_mode", "NXP's custom commands work with the select flag and no UID.", report_it,
       try_selected_mode},
      {"reply_timing", "Replies end within the margin of their computed time, and the least t2 is enough.",
       "Raise reader.reply_margin or reader.t2, or set reader.mode to polled.", try_reply_timing},
      {"refusal", "An addressed request that the tag cannot serve gets an error reply.",
       "Refusals will be reported as lost frames.", try_refusal},
      {"long_reads", "One read returns 63 blocks, and the extended read takes a count of two bytes.",
       report_it, try_long_reads},
      {"field_reset", "The field's off time resets the tag, and its guard time lets it start.",
       "Raise reader.field_reset and reader.field_guard.", try_field_reset},
      {"register_write", "A write to a session register is answered within 20 ms.", report_it,
       try_register_write, true},
      {"harvest_ramp", "VCC is up 23 ms after harvesting is enabled, and the tag stays selected.",
       "Check VOUT's wire and capacitor. A slower ramp does no harm up to 100 ms.", try_harvest_ramp, true},
  };
}

}  // namespace cellbench::steps::bringup
