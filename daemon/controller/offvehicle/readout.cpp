#include "daemon/controller/offvehicle/readout.hpp"

namespace cellbench::mcu {
namespace {

struct LogFields {
  bool well_formed = false;
  offvehicle::Challenge challenge{};
  std::optional<firmware::Certificate> certificate;
  Readout content;
  firmware::Signature signature{};
  // Where each list's counts begin.
  std::size_t faults_at = 0;
  std::size_t capacities_at = 0;
};

constexpr std::size_t list_counts_size = 6;

LogFields split_log(ByteView log) {
  firmware::Reader in(log);
  LogFields fields;
  Readout& content = fields.content;
  const bool known = in.u8() == offvehicle::format_version;
  fields.challenge = in.array<sizeof(offvehicle::Challenge)>();
  fields.certificate = firmware::Certificate::decode(in.take(firmware::Certificate::size));
  if (fields.certificate) content.unit = fields.certificate->subject;
  content.variant = offvehicle::Variant{in.u8()};
  content.update_version = in.u32();
  content.update_sha256 = in.array<sizeof(firmware::Digest)>();
  fields.faults_at = log.size() - in.left();
  content.faults_ever = in.u32();
  for (firmware::Reader list(in.take(in.u16() * firmware::Fault::size)); list.left() != 0;) {
    content.faults.push_back(firmware::Fault::read(list));
  }
  fields.capacities_at = log.size() - in.left();
  content.capacities_ever = in.u32();
  for (firmware::Reader list(in.take(in.u16() * sizeof(std::uint32_t))); list.left() != 0;) {
    content.capacities_mah.push_back(list.u32());
  }
  fields.signature = in.array<sizeof(firmware::Signature)>();
  fields.well_formed = known && fields.certificate && in.done();
  return fields;
}

}  // namespace

Readout judge_log(ByteView log, const offvehicle::Challenge& challenge, const firmware::Point& authority,
                  std::optional<std::uint16_t> unit) {
  LogFields fields = split_log(log);
  const auto reject = [&](ErrorCode code, const std::string& message) {
    fields.content.rejection.emplace(code, message);
    return fields.content;
  };
  if (!fields.well_formed || !fields.certificate) {
    return reject(errors::offvehicle_altered,
                  fmt::format("The {} bytes that came are no log of format {}: they were altered, or the "
                              "firmware is newer than this cellbench.",
                              log.size(), offvehicle::format_version));
  }
  const std::uint16_t claimed = fields.content.unit;
  if (const std::uint32_t own = firmware::authority_id(authority); fields.certificate->issuer != own) {
    return reject(errors::offvehicle_untrusted,
                  fmt::format("The log names authority {:08X}, and the bench's is {:08X}. Name the pack's "
                              "own as `ca` under `mcu`.",
                              fields.certificate->issuer, own));
  }
  const auto key = fields.certificate->public_key(authority, firmware::Role::controller);
  const firmware::Digest digest = offvehicle::log_digest(log.first(log.size() - fields.signature.size()));
  if (!key || !firmware::ecdsa_verify(*key, digest, fields.signature)) {
    return reject(
        errors::offvehicle_altered,
        fmt::format("The log was altered: it is not what unit {} signed. Believe none of it.", claimed));
  }
  if (fields.challenge != challenge) {
    return reject(errors::offvehicle_replayed,
                  fmt::format("The log was replayed: unit {} signed it for an earlier challenge, so later "
                              "damage is not in it.",
                              claimed));
  }
  if (unit && *unit != claimed) {
    return reject(
        errors::offvehicle_untrusted,
        fmt::format("The log is that of unit {}, not {}. Check the pack, or set `unit`.", claimed, *unit));
  }
  return fields.content;
}

Bytes without_faults(ByteView log) {
  const LogFields fields = split_log(log);
  if (!fields.well_formed) return {log.begin(), log.end()};
  Bytes altered;
  append(altered, log.first(fields.faults_at));
  altered.resize(altered.size() + list_counts_size);
  append(altered, log.subspan(fields.capacities_at));
  return altered;
}

Bytes without_fade(ByteView log) {
  const LogFields fields = split_log(log);
  const std::vector<std::uint32_t>& capacities = fields.content.capacities_mah;
  Bytes altered(log.begin(), log.end());
  if (!fields.well_formed || capacities.empty()) return altered;
  const std::uint32_t best = std::ranges::max(capacities);
  firmware::Writer out(firmware::Span{altered}.subspan(fields.capacities_at + list_counts_size));
  for (std::size_t index = 0; index < capacities.size(); ++index) out.u32(best);
  return altered;
}

Bytes signed_update(const firmware::Scalar& key, std::uint16_t unit, std::uint32_t version, ByteView data) {
  firmware::Array<offvehicle::update_size_max> room{};
  firmware::Writer out(room);
  out.u8(offvehicle::format_version).u16(unit).u32(version).bytes(data);
  out.bytes(firmware::ecdsa_sign(key, offvehicle::update_digest(out.written())));
  if (!out.ok()) {
    fail(errors::bad_usage, "An update holds at most {} bytes, not {}.", offvehicle::update_data_size_max,
         data.size());
  }
  return {out.written().begin(), out.written().end()};
}

}  // namespace cellbench::mcu
