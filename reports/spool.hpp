#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "hil_adapters/base/files.hpp"

namespace cellbench::reports {

/// Holds text that a report needs later, behind something that is not known yet. What outgrows a small buffer
/// goes to a nameless file in the report's folder.
class Spool {
 public:
  explicit Spool(std::filesystem::path report) : report_(std::move(report)) {}

  void append(std::string_view text);
  std::uint64_t size() const { return written_ + buffer_.size(); }
  void copy(std::uint64_t begin, std::uint64_t end, AtomicFile& to) const;

 private:
  std::filesystem::path report_;
  Descriptor file_;
  std::uint64_t written_ = 0;
  std::string buffer_;
};

}  // namespace cellbench::reports
