// The output folder of a run.
#pragma once

#include <filesystem>
#include <string_view>

#include "reports/results.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode results_exist{"results_exist", Blame::input};
inline constexpr ErrorCode results_in_use{"results_in_use", Blame::input};
inline constexpr ErrorCode bad_output_folder{"bad_output_folder", Blame::input};
inline constexpr ErrorCode bad_journal{"bad_journal", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::reports {

inline constexpr std::string_view journal_name = "journal.jsonl";

/// Creates `folder` if need be, or fails with `bad_output_folder`.
void make_output_folder(const std::filesystem::path& folder);
/// Does the same. If it holds results, fails with `results_exist`, or with `overwrite`
/// (the flag --overwrite) removes the files that cellbench writes, and no others.
void prepare_output_folder(const std::filesystem::path& folder, bool overwrite);

/// Derives the results from the journal in `folder`, showing `observer` each event. What the journal
/// leaves unfinished is aborted, and a torn end becomes a warning. Other damage is `bad_journal`.
RunResult read_results(const std::filesystem::path& folder, Observer* observer = nullptr);

/// Adds the cause to the journal of a run that was killed, in the place of a torn last line. A journal that
/// is missing, has an end or cannot be written stays as it is.
void explain_kill(const std::filesystem::path& folder, const Failure& cause);

/// Reads the journal once, and writes every report beside it.
RunResult write_reports(const std::filesystem::path& folder);

}  // namespace cellbench::reports
