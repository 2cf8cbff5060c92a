#include "daemon/battery/data/xml_package.hpp"

#include <expat.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <new>
#include <utility>

#include "hil_adapters/base/error.hpp"

namespace cellbench::battery {
namespace {

constexpr std::size_t xml_depth_max = 64;
constexpr std::size_t xml_tag_bytes_max = std::size_t{1} << 20;

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

XmlPackage::XmlPackage(std::string bytes, std::string name)
    : bytes_(std::move(bytes)),
      name_(std::move(name)),
      limit_(std::clamp(package_expansion_max * bytes_.size(), unpacked_bytes_allowed, unpacked_bytes_max)),
      archive_(nullptr, zip_discard) {
  zip_source_t* const source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  refuse("it is cut short or damaged");
}

bool XmlPackage::has(const std::string& part) const {
  return zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

void XmlPackage::spend(std::uint64_t bytes) {
  spent_ += bytes;
  if (spent_ > limit_)
    refuse(fmt::format("it unpacks to more than the limit of {} MiB for its size", limit_ >> 20));
}

void XmlPackage::refuse(std::string_view why) const {
  fail(errors::bad_file, "{}: cannot read it as an .xlsx workbook: {}. Save the data as CSV.", name_, why);
}

std::string_view XmlElement::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == attribute) return pair[1];
  }
  return {};
}

/// An exception must not pass through Expat, so it waits until the parser has returned.
void XmlPart::guarded(void* part, const auto& action) {
  XmlPart& self = *static_cast<XmlPart*>(part);
  if (self.failure_) return;
  try {
    action(self);
  } catch (...) {
    self.failure_ = std::current_exception();
    XML_StopParser(self.parser_.get(), XML_FALSE);
  }
}

XmlPart::XmlPart(XmlPackage& package, std::string path, XmlHandlers handlers)
    : package_(package),
      path_(std::move(path)),
      handlers_(std::move(handlers)),
      file_(zip_fopen(package.archive_.get(), path_.c_str(), ZIP_FL_NOCASE), zip_fclose),
      parser_(XML_ParserCreate(nullptr), XML_ParserFree) {
  if (!parser_) throw std::bad_alloc();
  if (!file_) package_.refuse(fmt::format("{}: {}", path_, zip_strerror(package.archive_.get())));
  XML_SetUserData(parser_.get(), this);
  XML_SetStartElementHandler(parser_.get(), [](void* part, const char* name, const char** attributes) {
    guarded(part, [&](XmlPart& self) {
      if (++self.depth_ > xml_depth_max) self.package_.refuse(self.path_ + " is nested too deeply");
      self.text_.clear();
      self.bytes_since_tag_ = 0;
      self.handlers_.open({without_prefix(name), attributes});
    });
  });
  XML_SetEndElementHandler(parser_.get(), [](void* part, const char* name) {
    guarded(part, [&](XmlPart& self) {
      --self.depth_;
      self.handlers_.close(without_prefix(name), self.text_);
      self.text_.clear();
    });
  });
  XML_SetCharacterDataHandler(parser_.get(), [](void* part, const char* text, int size) {
    guarded(part, [&](XmlPart& self) { self.text_.append(text, static_cast<std::size_t>(size)); });
  });
  // No workbook has a document type, whose entities could expand without bounds.
  XML_SetStartDoctypeDeclHandler(parser_.get(), [](void* part, const char*, const char*, const char*, int) {
    guarded(part, [](XmlPart& self) { self.package_.refuse(self.path_ + " declares a document type"); });
  });
}

bool XmlPart::advance() {
  if (ended_) return false;
  std::array<char, 4096> piece;
  const zip_int64_t count = zip_fread(file_.get(), piece.data(), piece.size());
  if (count < 0) package_.refuse(fmt::format("{}: {}", path_, zip_file_strerror(file_.get())));
  package_.spend(static_cast<std::uint64_t>(count));
  bytes_since_tag_ += static_cast<std::size_t>(count);
  if (bytes_since_tag_ > xml_tag_bytes_max)
    package_.refuse(path_ + " has a tag or a text beyond the limit of 1 MiB");
  ended_ = count == 0;
  const XML_Status status = XML_Parse(parser_.get(), piece.data(), static_cast<int>(count), ended_ ? 1 : 0);
  if (failure_) std::rethrow_exception(failure_);
  if (status != XML_STATUS_OK)
    package_.refuse(fmt::format("{}: {}", path_, XML_ErrorString(XML_GetErrorCode(parser_.get()))));
  return !ended_;
}

void XmlPart::parse_all() {
  while (advance()) {
  }
}

}  // namespace cellbench::battery
