#include "daemon/controller/logs/log_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "firmware_stubs/core/frame.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::mcu {
namespace {

constexpr std::string_view log_magic = "CBSECLOG";
constexpr std::uint16_t log_file_version = 1;
/// Kind and size. Their CRC follows, which lets a reader find the next record behind any damage.
constexpr std::size_t record_fields_size = 3;
constexpr std::size_t record_header_size = record_fields_size + 4;

std::string_view as_text(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

bool is_record_header(ByteView bytes) {
  return bytes.size() == record_header_size &&
         (Record::Kind{bytes[0]} == Record::Kind::envelope ||
          Record::Kind{bytes[0]} == Record::Kind::block) &&
         firmware::Reader(bytes.subspan(record_fields_size)).u32() ==
             firmware::crc32(bytes.first(record_fields_size));
}

}  // namespace

LogWriter::LogWriter(std::filesystem::path path)
    : path_(std::move(path)), file_(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) {
  if (!file_) {
    const char* reason = std::strerror(errno);
    fail(errors::write_failed, "cannot create {}: {}. Name a new file in a folder that can be written.",
         path_.string(), reason);
  }
  firmware::Array<2> version{};
  firmware::Writer(version).u16(log_file_version);
  write_all(file_, std::string(log_magic).append(as_text(version)), path_);
}

void LogWriter::append(const Record& record) {
  if (record.bytes.size() > UINT16_MAX) fail(errors::bad_usage, "a record has at most {} bytes.", UINT16_MAX);
  Bytes bytes(record_header_size + record.bytes.size());
  firmware::Writer out(bytes);
  out.u8(static_cast<std::uint8_t>(record.kind)).u16(record.bytes.size());
  out.u32(firmware::crc32(out.written())).bytes(record.bytes);
  write_all(file_, as_text(bytes), path_);
}

LogReader::LogReader(std::filesystem::path path)
    : path_(std::move(path)), file_(open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  const std::size_t size = log_magic.size() + sizeof log_file_version;
  firmware::Reader in(peek(size));
  const bool is_log = as_text(in.take(log_magic.size())) == log_magic;
  const std::uint16_t version = in.u16();
  if (!is_log || !in.ok()) {
    fail(errors::bad_file, "{}: this is no secure log. Name a .cblog file, copied as binary.",
         path_.string());
  }
  if (version != log_file_version) {
    fail(errors::bad_file, "{}: a secure log of version {}, and this cellbench reads {}. Use a newer one.",
         path_.string(), version, log_file_version);
  }
  position_ = size;
}

std::optional<Record> LogReader::next() {
  ByteView header = peek(record_header_size);
  if (header.empty()) return std::nullopt;
  if (!is_record_header(header)) {
    for (; !header.empty() && !is_record_header(header); header = peek(record_header_size)) ++position_;
    return Record{};
  }
  firmware::Reader in(header);
  const Record::Kind kind{in.u8()};
  const std::size_t size = in.u16();
  position_ += record_header_size;
  const ByteView bytes = peek(size);
  position_ += bytes.size();
  return Record{kind, {bytes.begin(), bytes.end()}};
}

ByteView LogReader::peek(std::size_t size) {
  constexpr std::size_t chunk = 65536;
  while (buffer_.size() - position_ < size) {
    buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(position_));
    position_ = 0;
    const std::size_t held = buffer_.size();
    const int open_error = errno;
    buffer_.resize(held + chunk);
    const ssize_t count = file_ ? read(file_.get(), &buffer_[held], chunk) : -1;
    if (count < 0) {
      const char* reason = std::strerror(file_ ? errno : open_error);
      fail(errors::bad_file, "{}: cannot read it: {}. Check the path.", path_.string(), reason);
    }
    buffer_.resize(held + static_cast<std::size_t>(count));
    if (count == 0) break;
  }
  return ByteView(buffer_).subspan(position_, std::min(size, buffer_.size() - position_));
}

}  // namespace cellbench::mcu
