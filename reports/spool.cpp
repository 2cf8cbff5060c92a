#include "reports/spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "reports/journal_file.hpp"

namespace cellbench::reports {

void Spool::append(std::string_view text) {
  constexpr std::size_t buffer_bytes = std::size_t{1} << 20;
  buffer_ += text;
  if (buffer_.size() < buffer_bytes) return;
  if (!file_) {
    std::string name = report_.string() + ".XXXXXX";
    file_ = Descriptor(mkostemp(name.data(), O_CLOEXEC));
    if (!file_) throw write_error(report_, errno);
    unlink(name.c_str());
  }
  write_all(file_, buffer_, report_);
  written_ += buffer_.size();
  buffer_.clear();
}

void Spool::copy(std::uint64_t begin, std::uint64_t end, AtomicFile& to) const {
  copy_bytes(file_, begin, std::min(end, written_), to, report_);
  begin = std::max(begin, written_);
  if (begin < end) to.write(std::string_view(buffer_).substr(begin - written_, end - begin));
}

}  // namespace cellbench::reports
