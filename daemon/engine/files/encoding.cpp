#include "daemon/engine/files/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::engine {
namespace {

class Utf8Converter {
 public:
  explicit Utf8Converter(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      fail(errors::bad_file, "This system cannot read {} text. Save the file as UTF-8.", encoding);
    }
  }
  Utf8Converter(const Utf8Converter&) = delete;
  Utf8Converter& operator=(const Utf8Converter&) = delete;
  ~Utf8Converter() { iconv_close(handle_); }

  /// Converts up to the first invalid sequence, and returns what is left.
  std::string_view append(std::string_view bytes, std::string& text) {
    char* in = const_cast<char*>(bytes.data());  // iconv only reads it.
    std::size_t left = bytes.size();
    for (bool more = left > 0; more;) {
      std::array<char, 256> chunk;
      char* out = chunk.data();
      std::size_t room = chunk.size();
      more = iconv(handle_, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno == E2BIG;
      text.append(chunk.data(), out);
    }
    return bytes.substr(bytes.size() - left);
  }

 private:
  iconv_t handle_;
};

/// By the byte-order mark, or else by the zeros in an ASCII first character. Null for 8-bit text.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.substr(1).starts_with("\0\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return nullptr;
}

/// Each byte that is not UTF-8 is taken for Windows-1252, so a file that two editors have saved reads too.
std::string_view append_narrow(std::string_view bytes, std::string& text) {
  Utf8Converter utf8("UTF-8");
  bytes = utf8.append(bytes, text);
  if (bytes.empty()) return bytes;
  Utf8Converter windows("WINDOWS-1252");
  while (!bytes.empty() && windows.append(bytes.substr(0, 1), text).empty()) {
    bytes = utf8.append(bytes.substr(1), text);
  }
  return bytes;
}

constexpr std::array<std::pair<std::string_view, std::string_view>, 8> invisible_variants{{
    {"\r\n", "\n"},
    {"\r", "\n"},
    {"\uFEFF", ""},   // byte-order mark
    {"\u200B", ""},   // zero-width space
    {"\u00A0", " "},  // no-break space
    {"\u2007", " "},  // figure space
    {"\u2009", " "},  // thin space
    {"\u202F", " "},  // narrow no-break space
}};

}  // namespace

Position position_after(std::string_view before, const std::shared_ptr<const Origin>& origin) {
  Position position{origin, 1, 1};
  for (const char c : before) {
    if (c == '\n') {
      ++position.line;
      position.column = 1;
    } else if ((c & 0xC0) != 0x80) {
      ++position.column;
    }
  }
  return position;
}

bool needs_code_page(std::string_view bytes) {
  std::string text;
  return wide_encoding(bytes) == nullptr && !Utf8Converter("UTF-8").append(bytes, text).empty();
}

std::string decode_text(std::string_view bytes, const std::shared_ptr<const Origin>& origin) {
  std::string text;
  const char* wide = wide_encoding(bytes);
  const std::string_view rest = wide ? Utf8Converter(wide).append(bytes, text) : append_narrow(bytes, text);
  for (const auto& [from, to] : invisible_variants) text = replaced(text, from, to);

  const auto control = std::ranges::find_if(
      text, [](char c) { return static_cast<unsigned char>(c) < ' ' && c != '\n' && c != '\t'; });
  if (control != text.end()) {
    position_after({text.begin(), control}, origin)
        .fail(fmt::format("the control character 0x{:02X} is not text. Remove it, or check that this is "
                          "a YAML or JSON file.",
                          static_cast<int>(*control)));
  }
  if (!rest.empty()) {
    position_after(text, origin)
        .fail(fmt::format("this is not valid {} text. Save the file as UTF-8.",
                          wide ? wide : "UTF-8 or Windows-1252"));
  }
  return text;
}

}  // namespace cellbench::engine
