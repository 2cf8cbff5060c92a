// A package is a zip archive of XML parts, as an .xlsx file is. Only xml_package.cpp sees libzip and Expat.
#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct zip;
struct zip_file;
struct XML_ParserStruct;

namespace cellbench::battery {

inline constexpr std::size_t package_bytes_max = std::size_t{256} << 20;
/// What is read from a package may be this many times its size, within the two bounds that follow.
inline constexpr std::uint64_t package_expansion_max = 200;
inline constexpr std::uint64_t unpacked_bytes_allowed = std::uint64_t{16} << 20;
inline constexpr std::uint64_t unpacked_bytes_max = std::uint64_t{4} << 30;

/// Any call here and in a part may fail with `bad_file`.
class XmlPackage {
 public:
  XmlPackage(std::string bytes, std::string name);

  bool has(const std::string& part) const;
  /// Counts bytes that were unpacked or made against the limit.
  void spend(std::uint64_t bytes);
  [[noreturn]] void refuse(std::string_view why) const;

 private:
  friend class XmlPart;

  std::string bytes_;
  std::string name_;
  std::uint64_t limit_;
  std::uint64_t spent_ = 0;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
};

/// Names of elements and attributes come without the prefix of their namespace.
struct XmlElement {
  std::string_view name;
  const char** attributes;

  /// Returns an empty text for an attribute that is absent.
  std::string_view operator[](std::string_view attribute) const;
};

struct XmlHandlers {
  std::function<void(const XmlElement&)> open;
  /// It gets the element's name, and the text since the last tag.
  std::function<void(std::string_view, std::string_view)> close = [](std::string_view, std::string_view) {};
};

/// A part is parsed piece by piece, in constant memory.
class XmlPart {
 public:
  XmlPart(XmlPackage& package, std::string path, XmlHandlers handlers);
  XmlPart(const XmlPart&) = delete;
  XmlPart& operator=(const XmlPart&) = delete;

  /// Parses the next piece, and returns whether there is more.
  bool advance();
  void parse_all();

 private:
  static void guarded(void* part, const auto& action);

  XmlPackage& package_;
  std::string path_;
  XmlHandlers handlers_;
  std::unique_ptr<zip_file, int (*)(zip_file*)> file_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_ParserStruct*)> parser_;
  std::string text_;
  std::size_t depth_ = 0;
  std::size_t bytes_since_tag_ = 0;
  bool ended_ = false;
  std::exception_ptr failure_;
};

}  // namespace cellbench::battery
