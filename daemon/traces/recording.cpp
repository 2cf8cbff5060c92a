#include "daemon/traces/recording.hpp"

#include <algorithm>
#include <csignal>
#include <utility>

#include "daemon/traces/stream_file.hpp"

namespace cellbench::traces {
namespace {

constexpr std::size_t entry_size_limit = 16 << 20;
constexpr std::size_t word_size = 4;
/// Ten years, so that no sum of times overflows.
constexpr Duration recorded_time_limit = 24h * 3650;
constexpr unsigned chip_count = 3;
constexpr unsigned channel_count = 4;

void put_varint(std::string& out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) out += static_cast<char>(value | 0x80);
  out += static_cast<char>(value);
}

template <typename Container>
void put_sized(std::string& out, const Container& bytes) {
  put_varint(out, bytes.size());
  out.append(bytes.begin(), bytes.end());
}

std::uint32_t word_of(std::string_view bytes) {
  std::uint32_t value = 0;
  for (std::size_t i = 0; i < word_size; ++i)
    value |= std::uint32_t{static_cast<std::uint8_t>(bytes[i])} << (8 * i);
  return value;
}

/// Takes fields from the front of an entry. After one that is bad, all are empty.
class FieldReader {
 public:
  explicit FieldReader(std::string_view fields) : rest_(fields) {}

  std::uint64_t number(std::uint64_t max = UINT64_MAX) {
    std::uint64_t value = 0;
    for (unsigned shift = 0; good_ && shift < 64 && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<std::uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      value |= std::uint64_t{byte & 0x7FU} << shift;
      if (value > max) break;
      if (byte < 0x80) return value;
    }
    good_ = false;
    return 0;
  }

  Duration time_after(Duration earlier) {
    return earlier + Duration(number(static_cast<std::uint64_t>((recorded_time_limit - earlier).count())));
  }

  template <typename Container>
  Container sized() {
    const std::uint64_t size = number();
    good_ = good_ && size <= rest_.size();
    const std::string_view taken = rest_.substr(0, good_ ? size : 0);
    rest_.remove_prefix(taken.size());
    return Container(taken.begin(), taken.end());
  }

  bool all_good() const { return good_ && rest_.empty(); }

 private:
  std::string_view rest_;
  bool good_ = true;
};

bool makes_sense(const Entry& entry) {
  if (entry.kind == Entry::Kind::open && entry.number >= std::uint64_t{chip_count} * channel_count)
    return false;
  if (entry.kind == Entry::Kind::stop && (entry.number == 0 || entry.number >= NSIG)) return false;
  return entry.error.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
}

std::optional<Entry> decode_entry(std::string_view bytes) {
  FieldReader fields(bytes);
  Entry entry;
  entry.kind = static_cast<Entry::Kind>(fields.number(static_cast<std::uint64_t>(Entry::Kind::end)));
  entry.port = static_cast<Port>(fields.number(static_cast<std::uint64_t>(Port::wired)));
  entry.number = fields.number();
  entry.ended = fields.time_after({});
  entry.readings.resize(fields.number(std::min(readings_limit, bytes.size())));
  Duration last{};
  for (Duration& reading : entry.readings) last = reading = fields.time_after(last);
  entry.sent = fields.sized<Bytes>();
  entry.received = fields.sized<Bytes>();
  entry.text = fields.sized<std::string>();
  entry.error = fields.sized<std::string>();
  return fields.all_good() && makes_sense(entry) ? std::optional(std::move(entry)) : std::nullopt;
}

}  // namespace

void store_identity(Entry& entry, const bus::AdapterIdentity& identity) {
  entry.number =
      static_cast<unsigned>(identity.chip) * channel_count + static_cast<unsigned>(identity.channel - 1);
  entry.text = fmt::format("{}\n{}\n{}", identity.manufacturer, identity.product, identity.serial);
}

bus::AdapterIdentity stored_identity(const Entry& entry) {
  bus::AdapterIdentity identity{.chip = static_cast<bus::FtdiChip>(entry.number / channel_count),
                                .channel = static_cast<int>(entry.number % channel_count) + 1};
  std::string_view rest = entry.text;
  for (std::string* part : {&identity.manufacturer, &identity.product, &identity.serial}) {
    *part = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(part->size() + 1, rest.size()));
  }
  return identity;
}

std::string banner_line(std::string_view banner) {
  boost::crc_32_type checksum;
  checksum.process_bytes(banner.data(), banner.size());
  return fmt::format("{:<{}} {:08X}\n", banner, banner_size, checksum.checksum());
}

std::string EntryEncoder::encode(const Entry& entry) {
  std::string fields;
  put_varint(fields, static_cast<std::uint64_t>(entry.kind));
  put_varint(fields, static_cast<std::uint64_t>(entry.port));
  put_varint(fields, entry.number);
  put_varint(fields, static_cast<std::uint64_t>(entry.ended.count()));
  put_varint(fields, entry.readings.size());
  Duration last{};
  for (const Duration reading : entry.readings) {
    put_varint(fields, static_cast<std::uint64_t>((reading - std::exchange(last, reading)).count()));
  }
  put_sized(fields, entry.sent);
  put_sized(fields, entry.received);
  put_sized(fields, entry.text);
  put_sized(fields, entry.error);
  return seal(fields);
}

std::string EntryEncoder::seal(std::string_view fields) {
  std::string sealed;
  put_little(sealed, static_cast<std::uint32_t>(fields.size()));
  sealed += fields;
  checksum_.process_bytes(sealed.data(), sealed.size());
  put_little(sealed, static_cast<std::uint32_t>(checksum_.checksum()));
  return sealed;
}

RecordingReader::RecordingReader(std::istream& in, std::string name) : in_(in), name_(std::move(name)) {
  const std::string title = read_up_to(recording_title.size());
  if (!title.starts_with(recording_title.substr(0, recording_title.rfind(' ') + 1))) {
    fail(errors::bad_recording, "{}: offset 0: this is no recording. `cellbench run --record` makes one.",
         name_);
  }
  if (title != recording_title) {
    fail(errors::bad_recording,
         "{}: offset {}: the format's version is not 1. Use a newer cellbench, or an undamaged copy.", name_,
         recording_title.rfind(' ') + 1);
  }
  entry_offset_ = position_;
  const std::string line = read_up_to(banner_line("").size());
  banner_ = line.substr(0, banner_size);
  if (line != banner_line(banner_)) refuse("its second line does not match its checksum");
}

std::optional<Entry> RecordingReader::next() {
  entry_offset_ = position_;
  const std::string head = read_up_to(word_size);
  if (head.empty() && (ended_ || (begun_ && unfinished()))) return std::nullopt;
  if (ended_) refuse("there are bytes after its end");
  if (head.size() < word_size) refuse("it is cut short");
  const std::size_t size = word_of(head);
  if (size > entry_size_limit)
    refuse(fmt::format("an entry claims {} bytes, and the limit is {}", size, entry_size_limit));
  const std::string body = read_up_to(size + word_size);
  if (body.size() < size + word_size) refuse("the file ends inside this entry");
  checksum_.process_bytes(head.data(), head.size());
  checksum_.process_bytes(body.data(), size);
  if (checksum_.checksum() != word_of(std::string_view(body).substr(size)))
    refuse("this entry does not match its checksum");

  std::optional<Entry> entry = decode_entry(std::string_view(body).substr(0, size));
  if (!entry) refuse("this entry is malformed");
  if ((entry->kind == Entry::Kind::run) == std::exchange(begun_, true)) refuse("this entry is out of place");
  ended_ = entry->kind == Entry::Kind::end;
  return entry;
}

std::string RecordingReader::read_up_to(std::size_t size) {
  std::string bytes(size, '\0');
  in_.read(bytes.data(), static_cast<std::streamsize>(size));
  bytes.resize(static_cast<std::size_t>(in_.gcount()));
  position_ += bytes.size();
  return bytes;
}

void RecordingReader::refuse(std::string_view problem) const {
  fail(errors::bad_recording,
       "{}: offset {}: the recording is damaged: {}. Copy it again, as a binary file, or record anew.", name_,
       entry_offset_, problem);
}

}  // namespace cellbench::traces
