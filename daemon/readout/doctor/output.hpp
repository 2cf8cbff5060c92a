// An examination for people, for scripts, and as a bench file.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "daemon/readout/doctor/adapters.hpp"
#include "daemon/readout/doctor/examination.hpp"

namespace cellbench::doctor {

/// As a bench file takes it: "7.5 MHz".
std::string frequency_text(std::uint32_t hz);

std::string adapters_text(const std::vector<Adapter>& adapters);
/// A line for the finding, and two for each cause.
std::string check_text(const Check& check);
std::string conclusion_text(const Examination& examination);

/// `examination` is null if the adapters were only listed.
std::string to_json(const std::vector<Adapter>& adapters, const Examination* examination);

/// A bench file of these two adapters, and defaults otherwise. `wired` may be empty.
std::string plain_bench_file(const std::string& reader, const std::string& wired);
/// The same with the settings that were found to work.
std::string working_bench_file(const WorkingSettings& settings, const std::string& wired,
                               const std::vector<iso15693::Uid>& tags);

}  // namespace cellbench::doctor
