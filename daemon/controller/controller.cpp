#include "daemon/controller/controller.hpp"

#include <cmath>

#include "firmware_stubs/core/offvehicle_protocol.hpp"

namespace cellbench::mcu {
namespace {

using firmware::Channel;
using firmware::Reader;

/// A request's arguments.
struct ArgumentWriter {
  firmware::Array<firmware::request_size_max> room;
  firmware::Writer out{room};

  operator ByteView() const { return out.written(); }
};

template <typename Enum, std::size_t Size>
std::string_view name_in(const std::array<const char*, Size>& names, Enum value) {
  return static_cast<std::size_t>(value) < Size ? names[static_cast<std::size_t>(value)] : "unknown";
}

Bytes body_of(Reply reply, Command command) {
  if (reply.status == Status::ok) return std::move(reply.body);
  fail(errors::mcu_refused, "the controller refused command {:02X}: {}. docs/protocol.md lists the causes.",
       static_cast<unsigned>(command), to_string(reply.status));
}

/// Later firmware may add fields, so only a reply that is too short is wrong.
void check_read(bool well_formed, std::string_view what) {
  if (well_formed) return;
  fail(errors::mcu_bad_reply,
       "the controller's {} is malformed. Check its firmware against docs/protocol.md.", what);
}

NtcStatus ntc_status(const Bytes& body) {
  Reader in(body);
  const NtcStatus status{firmware::TemperatureState{in.u8()}, in.u16()};
  check_read(in.ok() && status.duty <= firmware::pwm_full_scale, "NTC status");
  return status;
}

Record block_record(Bytes body) {
  check_read(body.size() > firmware::secure_header_size, "block");
  return {Record::Kind::block, std::move(body)};
}

}  // namespace

std::string_view to_string(firmware::TemperatureState state) {
  return name_in(std::array{"valid", "stale", "rejected", "out_of_range"}, state);
}

std::string_view to_string(firmware::Entropy entropy) {
  return name_in(std::array{"none", "timing_jitter", "hardware", "simulated"}, entropy);
}

std::string_view to_string(firmware::FaultCode code) {
  if (code == firmware::offvehicle::update_refused_fault) return "update_refused";
  return name_in(std::array{"unknown", "overvoltage", "undervoltage", "imbalance", "too_hot", "too_cold",
                            "temperature_lost", "message_refused", "key_refused"},
                 code);
}

std::string describe(const firmware::Fault& fault) {
  return fmt::format("{} (code {}, detail {}): {} time(s), first {} ms after start {}", to_string(fault.code),
                     static_cast<unsigned>(fault.code), fault.detail, fault.count, fault.time_ms, fault.boot);
}

Hello Controller::hello() {
  const Bytes body = call_plain(Command::hello);
  Reader in(body);
  if (const std::uint8_t version = in.u8(); in.ok() && version != firmware::protocol_version) {
    fail(errors::mcu_bad_reply,
         "the controller speaks protocol {}, and this cellbench {}. Use the same release.", version,
         firmware::protocol_version);
  }
  const Hello hello{in.u32(),
                    in.array<sizeof(firmware::DeviceId)>(),
                    firmware::Entropy{in.u8()},
                    firmware::Retention{in.u8()},
                    in.u8() != 0,
                    in.u16(),
                    in.u32()};
  check_read(in.ok(), "hello");
  device_ = hello.device;
  return hello;
}

void Controller::enrol(const Authority& authority, std::uint16_t unit) {
  firmware::Digest seed{};
  random_.fill(seed);
  const Bytes request = call_plain(Command::request_certificate, seed, Work::curve);
  const auto grant =
      authority.grant(Role::controller, unit, Reader(request).array<sizeof(firmware::Point)>(), random_);
  check_read(grant.has_value(), "certificate request");
  ArgumentWriter arguments;
  arguments.out.bytes(grant->certificate.encode()).bytes(grant->contribution).bytes(grant->authority);
  call_plain(Command::install_certificate, arguments, Work::curve);
}

std::uint16_t Controller::open_session(const Identity& gateway) {
  session_.reset();
  firmware::Drbg drbg = drbg_from(random_);
  firmware::Scalar ephemeral_key = firmware::random_scalar(drbg);
  const firmware::Offer own{gateway.certificate, firmware::public_point(ephemeral_key)};
  ArgumentWriter arguments;
  own.write(arguments.out);
  const Bytes body = call_plain(Command::open_session, arguments, Work::curve);
  Reader in(body);
  const std::optional<firmware::Offer> peer = firmware::Offer::read(in);
  const firmware::View confirmation = in.take(firmware::aes_block_size);
  check_read(peer && in.ok(), "session offer");
  const std::optional<Channel> channel = Channel::agree(gateway, ephemeral_key, own, *peer);
  firmware::wipe(ephemeral_key);
  if (!channel || !firmware::same_secret(channel->confirmation(), confirmation)) {
    fail(errors::mcu_untrusted,
         "{} could not prove that it is unit {} of authority {:08X}. Check which board it is.",
         link_.port().name(), peer->certificate.subject, gateway.certificate.issuer);
  }
  session_ = channel;
  counter_ = 0;
  call(Command::confirm);
  return peer->certificate.subject;
}

Bytes Controller::call_plain(Command command, ByteView arguments, Work work) {
  return body_of(link_.exchange(command, arguments, work), command);
}

Bytes Controller::call(Command command, ByteView arguments, Work work) {
  return body_of(try_call(command, arguments, work), command);
}

Reply Controller::try_call(Command command, ByteView arguments, Work work) {
  Reply outer = link_.exchange(Command::secured, seal(command, arguments), work);
  if (outer.status == Status::no_session) {
    session_.reset();
    fail(errors::mcu_was_reset,
         "{} has lost its session, so it was reset. Check its supply and its watchdog.", link_.port().name());
  }
  if (auto reply = unseal(body_of(std::move(outer), command))) return std::move(*reply);
  fail(errors::mcu_untrusted, "a reply from {} is not authentic. Check what else is on the line.",
       link_.port().name());
}

Bytes Controller::seal(Command command, ByteView arguments) {
  if (counter_ == UINT32_MAX) session_.reset();
  if (!session_)
    fail(errors::bad_usage, "the controller has no session. Put `mcu_session` before this step.");
  Bytes message(Channel::overhead + 1 + arguments.size());
  firmware::Writer(Channel::body(message)).u8(static_cast<std::uint8_t>(command)).bytes(arguments);
  session_->seal(message, ++counter_);
  return message;
}

std::optional<Reply> Controller::unseal(Bytes message) const {
  if (!session_ || message.size() <= Channel::overhead || session_->open(message) != counter_)
    return std::nullopt;
  const ByteView body = Channel::body(message);
  return Reply{Status{body[0]}, {body.begin() + 1, body.end()}};
}

void Controller::reset(bool erase) {
  constexpr Duration start_up = 100ms;
  try {
    call(erase ? Command::erase : Command::reset);
  } catch (const Error& error) {
    // If the reply was lost, the repeated request has met the new start. Whether it was erased, `hello`
    // tells.
    if (error.code() != errors::mcu_was_reset || (erase && hello().enrolled)) throw;
  }
  session_.reset();
  link_.port().clock().sleep_for(start_up);
}

void Controller::update_key(const firmware::she::Update& update, const firmware::AesKey& authorising_key) {
  Reply reply = try_call(Command::load_key, firmware::she::make_request(update, authorising_key));
  if (reply.status == Status::refused) {
    fail(errors::key_update_refused,
         "the controller refused the key for slot {}. Check the authorising key, that counter {} is above "
         "the slot's, and that the slot is not write-protected.",
         update.slot, update.content.counter);
  }
  firmware::she::Update done = update;
  if (done.device == firmware::DeviceId{}) done.device = device_;
  if (!firmware::same_secret(body_of(std::move(reply), Command::load_key), firmware::she::make_proof(done))) {
    fail(errors::mcu_bad_reply, "M4 and M5 do not show that slot {} holds the new key.", update.slot);
  }
}

std::vector<firmware::Fault> Controller::faults() {
  const Bytes body = call(Command::read_faults);
  std::vector<firmware::Fault> faults;
  Reader in(body);
  while (in.left() != 0) faults.push_back(firmware::Fault::read(in));
  check_read(in.ok(), "fault log");
  return faults;
}

void Controller::record_capacity(std::uint32_t mah) {
  firmware::Array<sizeof mah> arguments{};
  firmware::Writer(arguments).u32(mah);
  call(firmware::offvehicle::record_capacity_command, arguments);
}

void Controller::shelve(bool two_way, bool sleep) {
  call(firmware::offvehicle::shelve_command,
       Bytes{static_cast<std::uint8_t>(two_way), static_cast<std::uint8_t>(sleep)});
}

Record Controller::start_log(const firmware::Certificate& recipient, Suite suite, std::uint64_t time_ms,
                             bool resume) {
  ArgumentWriter arguments;
  arguments.out.u16(static_cast<std::uint16_t>(suite)).u8(resume).u64(time_ms).bytes(recipient.encode());
  return {Record::Kind::envelope, call(Command::start_log, arguments, Work::curve)};
}

void Controller::set_metadata(ByteView metadata) { call(Command::set_metadata, metadata); }

Record Controller::log(std::span<const firmware::Cells> modules, std::int32_t current_ma,
                       std::uint16_t subsystem) {
  ArgumentWriter arguments;
  arguments.out.u16(subsystem).u32(static_cast<std::uint32_t>(current_ma)).u8(modules.size());
  for (const firmware::Cells& cells : modules) {
    for (const std::uint16_t cell : cells) arguments.out.u16(cell);
  }
  return block_record(call(Command::log, arguments));
}

Record Controller::close_log() { return block_record(call(Command::close_log)); }

void Controller::configure_ntc(const firmware::NtcSettings& settings) {
  ArgumentWriter arguments;
  arguments.out.u32(settings.r25_ohm).u32(settings.pull_up_ohm).u16(settings.beta_k).u32(settings.max_age_ms);
  call(Command::configure_ntc, arguments);
}

NtcStatus Controller::set_temperature(double degc, bool trusted) {
  const bool known = std::isfinite(degc);
  const long centidegrees = known ? std::lround(std::clamp<double>(degc * 100, INT16_MIN, INT16_MAX)) : 0;
  ArgumentWriter arguments;
  arguments.out.u16(static_cast<std::uint16_t>(centidegrees)).u8(trusted && known);
  return ntc_status(call(Command::set_temperature, arguments));
}

NtcStatus Controller::read_ntc() { return ntc_status(call(Command::read_ntc)); }

}  // namespace cellbench::mcu
