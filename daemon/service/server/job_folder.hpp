// A job's result folder says whose it is, and whether that job has begun.
//
// The database alone cannot tell either. It may be a backup that is older than the folders, and it has a job
// as running before the job's process exists.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "daemon/service/server/job.hpp"

namespace cellbench::server {

struct JobFolder {
  /// This file holds the mark. Release 0.1.0 wrote none.
  static constexpr std::string_view mark_name = ".job";

  std::filesystem::path path;
  std::string mark;  ///< It tells apart two jobs with the same id.

  static JobFolder of(const std::filesystem::path& path, const Job& job);

  /// The folder has another job's mark. A host that is out of descriptors makes this refuse with 429.
  bool is_foreign() const;
  /// A run makes its journal before it touches the bench, so a job without one can safely start again.
  bool has_begun() const;
  /// This makes the folder, with nothing but its mark. Another job's is moved aside, to ID.1 or the like. It
  /// fails with `write_failed`.
  void claim() const;
  /// This removes what a killed process had half written.
  void remove_partial_files() const;
};

/// The answer is the highest id that has a folder in `jobs`, or 0.
JobId last_job_folder(const std::filesystem::path& jobs);

}  // namespace cellbench::server
