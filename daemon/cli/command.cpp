#include "daemon/cli/command.hpp"

#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstring>

#include "hil_adapters/base/bytes.hpp"

namespace cellbench::cli {

std::string Arguments::text(const std::string& name, const std::string& fallback) const {
  const auto found = values_.find(name);
  return found == values_.end() || found->second.empty() ? fallback : found->second.back();
}

std::vector<std::string> Arguments::list(const std::string& name) const {
  return has(name) ? values_.at(name) : std::vector<std::string>{};
}

std::uint64_t Arguments::integer(const std::string& name, std::uint64_t fallback, std::uint64_t min,
                                 std::uint64_t max) const {
  if (!has(name)) return fallback;
  const std::string given = text(name);
  const char* const end = given.data() + given.size();
  std::uint64_t value = 0;
  const auto [stop, problem] = std::from_chars(given.data(), end, value);
  if (problem != std::errc{} || stop != end || value < min || value > max) {
    fail(errors::bad_usage, "{} takes a whole number from {} to {}, not '{}'", name, min, max, given);
  }
  return value;
}

Bytes Arguments::hex(const std::string& name) const {
  const auto bytes = parse_hex(text(name));
  if (!bytes || bytes->empty()) {
    fail(errors::bad_usage, "{} takes hex, two digits a byte, such as \"26 01 00\"; not '{}'", name,
         text(name));
  }
  return *bytes;
}

std::optional<double> Arguments::quantity(const std::string& name, engine::Dimension dimension,
                                          std::string_view unit) const {
  if (!has(name)) return std::nullopt;
  try {
    return engine::parse_quantity(text(name), dimension, unit);
  } catch (const engine::BadText& problem) {
    fail(errors::bad_usage, "{}: {}", name, problem.what());
  }
}

void flush_output() {
  errno = 0;
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) {
    // A network file system may report a full disk only when a descriptor is closed.
    const int copy = dup(STDOUT_FILENO);
    if (copy < 0 || close(copy) == 0) return;
  }
  const std::string reason = errno == 0 ? "" : fmt::format(": {}", std::strerror(errno));
  fail(errors::write_failed,
       "cannot write to standard output{}. Check the free space, or the program that reads it.", reason);
}

int report_error(const Error& error) {
  std::fflush(stdout);
  std::fputs(fmt::format("{} [{}]\n", error.what(), error.code().name).c_str(), stderr);
  return static_cast<int>(error.code().blame);
}

Command battery_command(), ca_command(), campaign_command(), check_command(), compare_command(),
    decode_command(), doctor_command(), gateway_command(), jobs_command(), log_command(), reference_command(),
    report_command(), reserve_command(), run_command(), schema_command(), serve_command(),
    signature_command(), slurm_command(), steps_command(), submit_command(), tag_command(), token_command(),
    yield_command();

Command program() {
  return {.name = "cellbench",
          .summary = "A hardware-in-the-loop bench for NFC sensor readout in battery management systems.",
          .details =
              "Start with:  cellbench run scenarios/timing/readout.yaml\n"
              "Without --bench everything runs on the built-in virtual bench.\n\n"
              "Exit status: 0 passed; 1 a limit was missed, or the device under test failed or was\n"
              "rejected; 2 bad file or usage; 3 the bench itself failed; 128 + signal when stopped.",
          .subcommands = {battery_command(), ca_command(),        campaign_command(), check_command(),
                          compare_command(), decode_command(),    doctor_command(),   emulate_command(),
                          gateway_command(), jobs_command(),      log_command(),      reference_command(),
                          report_command(),  reserve_command(),   run_command(),      schema_command(),
                          serve_command(),   signature_command(), slurm_command(),    steps_command(),
                          submit_command(),  tag_command(),       token_command(),    yield_command()}};
}

}  // namespace cellbench::cli
