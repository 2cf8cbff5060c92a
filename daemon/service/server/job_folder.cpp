#include "daemon/service/server/job_folder.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>

#include "daemon/host/http/message.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/log.hpp"
#include "reports/folder.hpp"

namespace cellbench::server {
namespace {

/// A mark that a power cut left empty reads as none.
std::string mark_in(const std::filesystem::path& folder) {
  const Descriptor file(open((folder / JobFolder::mark_name).c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) http::refuse_if_exhausted(errno);
  std::array<char, 256> text{};
  const ssize_t count = file ? read(file.get(), text.data(), text.size()) : 0;
  return {text.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
}

void move_folder_aside(const std::filesystem::path& folder) {
  std::error_code problem;
  std::string aside;
  for (int number = 1; aside.empty() || std::filesystem::exists(aside, problem); ++number)
    aside = fmt::format("{}.{}", folder.string(), number);
  std::filesystem::rename(folder, aside, problem);
  if (problem) throw write_error(folder, problem.value());
  logging::warning("{} was another job's, and is moved to {}", folder.string(), aside);
}

}  // namespace

JobFolder JobFolder::of(const std::filesystem::path& path, const Job& job) {
  return {path, fmt::format("{} {} {}\n", job.id, job.submitted_ms, job.digest)};
}

bool JobFolder::is_foreign() const {
  const std::string found = mark_in(path);
  return !found.empty() && found != mark;
}

bool JobFolder::has_begun() const {
  if (std::error_code problem; !exists(path / reports::journal_name, problem) && !problem) return false;
  try {
    return !is_foreign();
  } catch (const Error&) {
    return true;  // In doubt, a job must not run twice.
  }
}

void JobFolder::claim() const {
  std::error_code problem;
  if (mark_in(path) == mark && !has_begun()) remove_all(path, problem);
  if (exists(path, problem) && !remove(path, problem)) move_folder_aside(path);
  create_directories(path, problem);
  if (problem) throw write_error(path, problem.value());
  try {
    const Descriptor file(open((path / mark_name).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
    if (!file) throw write_error(path, errno);
    write_all(file, mark, path);
  } catch (const Error&) {
    remove_all(path, problem);
    throw;
  }
  sync_folder_of(path);
}

void JobFolder::remove_partial_files() const {
  std::error_code problem;
  for (const auto& entry : std::filesystem::directory_iterator(path, problem)) {
    if (entry.path().extension() == ".partial") remove(entry.path(), problem);
  }
}

JobId last_job_folder(const std::filesystem::path& jobs) {
  constexpr JobId plausible_max = INT64_MAX / 2;
  JobId last = 0;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(jobs, absent)) {
    const std::string name = entry.path().filename();
    JobId id = 0;
    if (std::from_chars(name.data(), name.data() + name.size(), id).ptr == name.data() + name.size() &&
        id < plausible_max)
      last = std::max(last, id);
  }
  return last;
}

}  // namespace cellbench::server
