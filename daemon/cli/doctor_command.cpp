#include <cstdio>
#include <filesystem>

#include "daemon/cli/command.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/readout/bench/tag_names.hpp"
#include "daemon/readout/doctor/output.hpp"
#include "hil_adapters/base/files.hpp"

namespace cellbench::cli {
namespace {

void check_doctor_usage(const Arguments& arguments) {
  for (const std::string option : {"--adapter", "--wired", "--write"}) {
    if (arguments.has(option) && arguments.has("--bench")) {
      fail(errors::bad_usage, "{} is for a bench that has no file yet. Leave it or --bench out.", option);
    }
  }
  if (!arguments.has("--write")) return;
  if (arguments.has("--list")) fail(errors::bad_usage, "--list checks nothing, so it has no file to write.");
  std::error_code unreachable;
  if (!arguments.has("--overwrite") && std::filesystem::exists(arguments.text("--write"), unreachable)) {
    fail(errors::bad_usage, "{} exists. Give another name, or --overwrite.", arguments.text("--write"));
  }
}

bench::BenchFile bench_to_examine(const Arguments& arguments, const std::vector<doctor::Adapter>& adapters) {
  if (arguments.has("--bench")) return bench::BenchFile::load(catalogue(), arguments.text("--bench"));
  const std::string reader =
      arguments.has("--adapter") ? arguments.text("--adapter") : doctor::only_adapter(adapters);
  return bench::BenchFile(catalogue(),
                          engine::parse_document(doctor::plain_bench_file(reader, arguments.text("--wired")),
                                                 "the command line"));
}

std::optional<iso15693::Uid> uid_to_follow(const Arguments& arguments) {
  if (!arguments.has("--uid")) return std::nullopt;
  if (const auto named = bench::find_named_tag(arguments.text("--uid"), chosen_bench(arguments)))
    return named;
  const auto uid = iso15693::Uid::parse(arguments.text("--uid"));
  if (!uid)
    fail(errors::bad_usage,
         "--uid takes a UID as printed: 8 bytes of hex, E0 first. A name under `tag_names` will do too.");
  return uid;
}

void write_found_bench(const Arguments& arguments, const doctor::Examination& found) {
  const std::string path = arguments.text("--write");
  if (!found.settings) {
    fmt::print(stderr, "{} was not written, because no reader answered.\n", path);
    return;
  }
  write_file(path, doctor::working_bench_file(*found.settings, arguments.text("--wired"), found.tags));
  fmt::print(stderr, "Wrote {}. Pass it to `cellbench run` with --bench.\n", path);
}

int run_doctor(const Arguments& arguments) {
  check_doctor_usage(arguments);
  const bool json = arguments.has("--json");
  const auto say = [json](const std::string& text) {
    if (json) return;
    std::fputs(text.c_str(), stdout);
    std::fflush(stdout);
  };
  const doctor::Request request{uid_to_follow(arguments),
                                [&](const doctor::Check& check) { say(doctor::check_text(check)); },
                                arguments.text("--device")};
  const std::vector<doctor::Adapter> adapters = doctor::find_adapters();
  say(doctor::adapters_text(adapters));
  if (arguments.has("--list")) {
    if (json) fmt::print("{}", doctor::to_json(adapters, nullptr));
    return 0;
  }
  const bench::BenchFile file = bench_to_examine(arguments, adapters);
  say("Checks\n");
  const doctor::Examination found = doctor::examine(file, request, stop_on_signals());
  say(doctor::conclusion_text(found));
  if (json) fmt::print("{}", doctor::to_json(adapters, &found));
  if (arguments.has("--write")) write_found_bench(arguments, found);
  return found.exit_status();
}

}  // namespace

Command doctor_command() {
  return {
      .name = "doctor",
      .summary = "Find out why a bench does not work, and write its bench file",
      .details =
          "It lists the adapters, then checks each link from USB to the sensor, and names the likely causes\n"
          "of a fault. Without --bench or --adapter it takes the only FTDI adapter, and drives the pins of\n"
          "its channel A. It writes no EEPROM.\n\n"
          "Example:  cellbench doctor --write desk.yaml",
      .options = {{"--bench", "FILE", "Check the bench that this file describes"},
                  {"--adapter", "NAME", "The reader's adapter: a URL, a spidev node, `virtual` or `none`"},
                  {"--wired", "NAME", "Also check a wired I2C bus: a URL or an i2c-dev node"},
                  {"--device", "NAME", "The reader to check, if the bench file has several"},
                  {"--uid", "UID",
                   "The tag to follow, by UID or name, if there are several (default: the first)"},
                  {"--list", "", "Only list the adapters, which disturbs none"},
                  {"--json", "", "Print JSON instead of text"},
                  {"--write", "FILE", "Write a bench file with the settings that work"},
                  {"--overwrite", "", "Replace that file"}},
      .run = run_doctor};
}

}  // namespace cellbench::cli
