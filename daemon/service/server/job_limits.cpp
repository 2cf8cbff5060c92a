#include "daemon/service/server/job_limits.hpp"

#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace cellbench::server {
namespace {

constexpr std::int64_t limit_margin_bytes_min = 64'000'000;

bool is_past_margin(std::int64_t used, std::int64_t limit) {
  return limit != 0 && used - limit > std::max(limit / 2, limit_margin_bytes_min);
}

Error limit_error(ErrorCode code, std::int64_t limit, std::string_view what) {
  return {code,
          fmt::format(
              "the job reached its limit of {:g} MB of {}, and was stopped. What it had recorded is kept. "
              "Split it, or raise --job-{}.",
              static_cast<double>(limit) / 1e6, what, what)};
}

}  // namespace

JobUsage usage_of(pid_t process, const std::filesystem::path& folder) {
  JobUsage usage;
  std::int64_t mapped_pages = 0;
  std::int64_t resident_pages = 0;
  std::int64_t shared_pages = 0;
  if (std::ifstream(fmt::format("/proc/{}/statm", process)) >> mapped_pages >> resident_pages >> shared_pages)
    usage.memory_bytes = (resident_pages - shared_pages) * sysconf(_SC_PAGESIZE);
  std::error_code problem;
  for (std::filesystem::recursive_directory_iterator entry(folder, problem), end; !problem && entry != end;
       entry.increment(problem)) {
    std::error_code no_file;
    const std::uintmax_t size = entry->file_size(no_file);
    if (!no_file) usage.disk_bytes += static_cast<std::int64_t>(size);
  }
  return usage;
}

Error JobLimits::error_of(ErrorCode limit) const {
  return limit == errors::memory_limit ? limit_error(limit, memory_bytes, "memory")
                                       : limit_error(limit, disk_bytes, "disk");
}

std::optional<JobLimits::Excess> JobLimits::excess_of(const JobUsage& usage) const {
  const bool must_kill =
      is_past_margin(usage.memory_bytes, memory_bytes) || is_past_margin(usage.disk_bytes, disk_bytes);
  if (memory_bytes != 0 && usage.memory_bytes > memory_bytes)
    return Excess{error_of(errors::memory_limit), must_kill};
  if (disk_bytes != 0 && usage.disk_bytes > disk_bytes)
    return Excess{error_of(errors::disk_limit), must_kill};
  return std::nullopt;
}

}  // namespace cellbench::server
