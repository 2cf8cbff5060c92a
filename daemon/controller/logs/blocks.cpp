#include "daemon/controller/logs/blocks.hpp"

#include "hil_adapters/base/error.hpp"

namespace cellbench::mcu {

std::string_view to_string(Suite suite) { return suite_names.at(static_cast<std::size_t>(suite) - 1); }

std::optional<Suite> parse_suite(std::string_view name) {
  for (std::size_t i = 0; i < suite_names.size(); ++i) {
    if (suite_names[i] == name) return static_cast<Suite>(i + 1);
  }
  return std::nullopt;
}

double Block::header_overhead() const {
  const auto whole = static_cast<double>(firmware::secure_header_size + bms_size - metadata.size());
  return 1 - static_cast<double>(samples.size() * firmware::sample_size) / whole;
}

std::optional<Block> open_block(ByteView sealed, const LogKey& key) {
  Bytes copy(sealed.begin(), sealed.end());
  const std::optional<firmware::View> plaintext = firmware::open_block(copy, key);
  if (!plaintext) return std::nullopt;
  firmware::BmsReader in(*plaintext);
  Block block{.unit = key.unit,
              .life = key.info.life,
              .serial = firmware::SecureHeader::read(sealed)->serial,
              .subsystem = in.header().subsystem,
              .time_ms = key.info.time_ms + in.header().timestamp_ms,
              .closes_log = in.header().first_log_id == firmware::closing_mark,
              .metadata = {in.metadata().begin(), in.metadata().end()},
              .size = sealed.size(),
              .bms_size = plaintext->size()};
  while (const std::optional<firmware::Sample> sample = in.next()) block.samples.push_back(*sample);
  if (!in.whole() || in.header().id != block.serial || block.serial < key.info.first_serial)
    return std::nullopt;
  return block;
}

SyntheticUnit::SyntheticUnit(const Authority& authority, std::uint16_t unit,
                             const firmware::Certificate& recipient, Suite suite, std::uint64_t time_ms,
                             RandomSource& random)
    : identity_(authority.issue(Role::controller, unit, random)),
      recipient_(recipient),
      random_(drbg_from(random)) {
  const auto noise = random_.draw<6>();
  firmware::Reader in(noise);
  key_.info = {.suite = suite, .key_number = in.u16(), .life = in.u32() | 1};
  rekey(time_ms);
}

void SyntheticUnit::rekey(std::uint64_t time_ms) {
  firmware::KeyInfo info = key_.info;
  ++info.key_number;
  info.first_serial = serial_;
  info.time_ms = time_ms;
  envelope_ = {Record::Kind::envelope, Bytes(firmware::Envelope::size)};
  firmware::Writer out(envelope_.bytes);
  const std::optional<LogKey> key = firmware::make_envelope(out, identity_, recipient_, info, random_);
  if (!key) fail(errors::bad_usage, "a log's recipient must be an end system of the unit's own authority.");
  key_ = *key;
}

Record SyntheticUnit::block(std::span<const firmware::Sample> samples, std::uint64_t time_ms,
                            ByteView metadata, std::uint16_t subsystem) {
  if (samples.size() > firmware::samples_per_block_max || metadata.size() > firmware::metadata_size_max) {
    fail(errors::bad_usage, "a block holds at most {} samples and {} bytes of metadata.",
         firmware::samples_per_block_max, firmware::metadata_size_max);
  }
  firmware::Array<firmware::secure_block_size_max> room;
  firmware::Writer out(room);
  const firmware::BmsHeader header{serial_++, static_cast<std::uint32_t>(time_ms - key_.info.time_ms),
                                   subsystem, samples.empty() ? firmware::closing_mark : last_log_id_ + 1};
  last_log_id_ += samples.size();
  firmware::BlockBuilder builder(out, key_, header, metadata, samples.size());
  for (firmware::Sample sample : samples) {
    firmware::diagnose(sample);
    builder.add(sample);
  }
  builder.seal();
  return {Record::Kind::block, {out.written().begin(), out.written().end()}};
}

}  // namespace cellbench::mcu
