#include "daemon/battery/data/lines.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <memory>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/files.hpp"

namespace cellbench::battery {

ByteSource bytes_of_file(const std::string& path) {
  const auto file = std::make_shared<Descriptor>(path == "-" ? dup(STDIN_FILENO)
                                                             : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  const auto refuse = [path] {
    const char* reason = std::strerror(errno);
    fail(errors::bad_file, "{}: cannot read it: {}. Check the path.", path, reason);
  };
  if (!*file) refuse();
  return [file, refuse](std::span<char> buffer) {
    const ssize_t count = read(file->get(), buffer.data(), buffer.size());
    if (count < 0) refuse();
    return static_cast<std::size_t>(count);
  };
}

ByteSource bytes_of_text(std::string text) {
  return [text = std::move(text), position = std::size_t{0}](std::span<char> buffer) mutable {
    const std::size_t count = text.copy(buffer.data(), buffer.size(), position);
    position += count;
    return count;
  };
}

std::optional<std::string_view> LineReader::next() {
  for (;;) {
    if (after_carriage_return_ && position_ < text_.size()) {
      position_ += text_[position_] == '\n' ? 1 : 0;
      after_carriage_return_ = false;
    }
    const std::string_view rest = std::string_view(text_).substr(position_);
    const auto end = std::ranges::find_if(rest, [](char c) { return c == '\n' || c == '\r'; });
    const std::string_view line(rest.begin(), end);
    if (line.size() > line_length_max) {
      fail(errors::bad_file, "{}:{}: the line is longer than the limit of {} bytes. Is this a text file?",
           name_, lines_ + 1, line_length_max);
    }
    if (end != rest.end()) {
      after_carriage_return_ = *end == '\r';
      position_ += line.size() + 1;
      ++lines_;
      return line;
    }
    if (fill()) continue;
    if (text_.empty()) return std::nullopt;
    position_ = text_.size();
    ended_ = false;
    return text_;
  }
}

std::vector<std::string> LineReader::head() {
  std::vector<std::string> lines;
  for (std::size_t bytes = 0; lines.size() < head_lines_max && bytes < head_bytes_max;) {
    const std::optional<std::string_view> line = next();
    if (!line) break;
    bytes += lines.emplace_back(*line).size();
  }
  return lines;
}

bool LineReader::fill() {
  constexpr std::size_t chunk = 65536;
  constexpr std::size_t enough_to_detect = 4;
  text_.erase(0, std::exchange(position_, 0));
  const std::size_t had = raw_.size();
  raw_.resize(had + chunk);
  const std::size_t count = source_(std::span(raw_).subspan(had));
  raw_.resize(had + count);
  if (encoding_ == Encoding::unknown) {
    if (count > 0 && raw_.size() < enough_to_detect) return true;
    detect_encoding();
  }
  if (encoding_ == Encoding::bytes) {
    text_ += raw_;
    raw_.clear();
  } else {
    decode_utf16();
  }
  return count > 0;
}

void LineReader::detect_encoding() {
  const auto take = [&](std::string_view mark) {
    const bool found = raw_.starts_with(mark);
    if (found) raw_.erase(0, mark.size());
    return found;
  };
  if (raw_.starts_with("\xD0\xCF\x11\xE0")) {
    fail(errors::bad_file, "{}: this is an .xls workbook, or one with a password. Save it as .xlsx or CSV.",
         name_);
  }
  if (raw_.starts_with("\x1F\x8B")) fail(errors::bad_file, "{}: this is an archive. Unpack it.", name_);
  encoding_ = Encoding::bytes;
  if (take("\xEF\xBB\xBF") || raw_.size() < 2) return;
  if (take("\xFE\xFF") || (raw_[0] == 0 && raw_[1] != 0)) {
    encoding_ = Encoding::utf16_big;
  } else if (take("\xFF\xFE") || raw_[1] == 0) {
    encoding_ = Encoding::utf16_little;
  }
  if (encoding_ != Encoding::bytes && raw_.starts_with(std::string_view("\0\0", 2))) {
    fail(errors::bad_file, "{}: this is UTF-32, or no text at all. Save it as UTF-8.", name_);
  }
}

/// Only signs such as the degree and micro matter beyond ASCII, so surrogates are not paired.
void LineReader::decode_utf16() {
  const std::size_t low = encoding_ == Encoding::utf16_little ? 0 : 1;
  std::size_t at = 0;
  for (; at + 1 < raw_.size(); at += 2) {
    const unsigned unit =
        static_cast<unsigned char>(raw_[at + low]) | static_cast<unsigned char>(raw_[at + 1 - low]) << 8;
    if (unit < 0x80) {
      text_ += static_cast<char>(unit);
      continue;
    }
    if (unit < 0x800) {
      text_ += static_cast<char>(0xC0 | unit >> 6);
    } else {
      text_ += static_cast<char>(0xE0 | unit >> 12);
      text_ += static_cast<char>(0x80 | (unit >> 6 & 0x3F));
    }
    text_ += static_cast<char>(0x80 | (unit & 0x3F));
  }
  raw_.erase(0, at);
}

}  // namespace cellbench::battery
