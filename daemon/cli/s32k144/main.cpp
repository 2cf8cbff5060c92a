// The program cellbench-s32k144.
#include <cstdlib>
#include <optional>
#include <utility>

#include "daemon/cli/emulate/emulation.hpp"
#include "daemon/cli/emulate/process.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/readout/bench/sections.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/s32k144/chip.hpp"
#include "hil_adapters/s32k144/evaluation_board.hpp"
#include "hil_adapters/s32k144/image.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::s32k144 {
namespace {

constexpr int statistics_schema = 1;
constexpr unsigned default_host_baud = 57600;
/// In the chip's time. An image that never sleeps is taken to have started by then.
constexpr Duration longest_start_up = 1s;
constexpr Duration child_interval = 10ms;
/// For the command to notice that the port has gone, and to write its results.
constexpr Duration child_grace = 30s;

std::string statistics_json(const Timebase& time, const Chip::Counts& counts, const Observations& seen) {
  reports::JsonWriter json(1);
  json.begin_object().add("schema", statistics_schema).add("source", "emulated");
  json.add("time_s", to_seconds(time.now())).add("instructions", time.instructions);
  json.add("resets", counts.resets).add("deep_sleeps", counts.deep_sleeps).add("i2c_bytes", seen.i2c_bytes);
  json.begin_array("pwm");
  for (const Observations::Pwm& pwm : seen.pwm) {
    json.begin_object().add("time_s", to_seconds(pwm.time)).add("duty", pwm.duty).add("hz", pwm.hz).end();
  }
  return json.end().add("reply_instructions", seen.reply_instructions).end().take() + "\n";
}

void connect_tag(EvaluationBoard& board, const bench::BenchFile& file) {
  const std::vector<engine::Value>& tags = file["virtual"]["tags"].items();
  for (std::size_t index = 0; index < tags.size(); ++index) {
    if (tags[index].has("controller")) board.connect(index, tags[index]["controller"].is("standby"));
  }
}

void let_finish(emulate::ForegroundProgram& child) {
  const auto deadline = steady_now() + child_grace;
  while (!child.wait(child_interval) && steady_now() < deadline) {
  }
}

int run_model(const cli::Arguments& arguments) {
  if (!arguments.has("COMMAND")) {
    fail(errors::bad_usage, "name the program to run, as in: cellbench-s32k144 s32k144.bin -- true");
  }
  std::vector<std::uint8_t> flash = load_image(arguments.text("IMAGE"));
  const std::uint64_t seed = arguments.integer("--seed", 1);
  const bench::BenchFile file = arguments.has("--bench")
                                    ? bench::BenchFile::load(cli::catalogue(), arguments.text("--bench"))
                                    : bench::BenchFile(cli::catalogue());
  const sim::BenchSetup setup = bench::virtual_setup(file, seed);
  std::optional<AtomicFile> statistics;
  if (arguments.has("--stats")) statistics.emplace(arguments.text("--stats"));

  emulate::ForegroundProgram child;
  std::optional<emulator::Terminal> terminal(
      std::in_place, arguments.integer("--baud", default_host_baud, 1, UINT32_MAX), arguments.text("--link"));
  emulator::Emulator devices(setup, {});
  setenv("CELLBENCH_EMULATED", "1", 1);
  setenv("CELLBENCH_ADAPTER", devices.adapter_url().c_str(), 1);
  setenv("CELLBENCH_MCU_PORT", terminal->path().c_str(), 1);

  Timebase time;
  Observations seen;
  Chip::Counts counts;
  bool started = false;
  std::optional<int> status;
  try {
    EvaluationBoard board(time, *terminal, devices, seen);
    connect_tag(board, file);
    Chip chip(std::move(flash), seed, time, board);
    while (chip.counts().sleeps == 0 && time.now() < longest_start_up) chip.step();
    board.start_pacing();
    child.start(arguments.list("COMMAND"));
    started = true;
    while (!status) {
      for (const Duration until = time.now() + child_interval; time.now() < until; board.keep_pace())
        chip.step();
      status = child.wait(0ns);
    }
    counts = chip.counts();
  } catch (const Error& error) {
    const int blame = cli::report_error(error);
    terminal.reset();
    if (started) let_finish(child);
    return blame;
  }

  if (statistics) {
    statistics->write(statistics_json(time, counts, seen));
    statistics->commit();
  }
  return emulate::conclude(*status, devices.outcome().violations);
}

cli::Command model_command() {
  return {
      .name = "cellbench-s32k144",
      .summary = "Run a firmware image on a model of the S32K144EVB, and a program beside it",
      .details =
          "Once the image has started, the program finds its serial port at $CELLBENCH_MCU_PORT, and the\n"
          "virtual bench's FTDI adapter at $CELLBENCH_ADAPTER. The exit status is the program's, or 1 if\n"
          "the image does what the chip would not bear.\n\n"
          "Example:  cellbench-s32k144 build/firmware/s32k144.bin -- true",
      .options = {{"IMAGE", "", "The binary that would be flashed at address 0", true},
                  {.name = "COMMAND",
                   .help = "The program and its arguments, after --",
                   .repeats = true,
                   .verbatim = true},
                  {"--link", "PATH", "Make this a link to the serial port while the program runs"},
                  {"--baud", "N", "The port's rate until the program sets one (default 57600)"},
                  {"--bench", "FILE", "A bench file, of which only `virtual` is used"},
                  {"--seed", "N", "For the chip's id and everything else arbitrary (default 1)"},
                  {"--stats", "FILE", "Write instruction counts and the PWM pin's history as JSON"}},
      .run = run_model};
}

}  // namespace
}  // namespace cellbench::s32k144

int main(int argc, char** argv) {
  return cellbench::emulate::dispatch_with_preload(cellbench::s32k144::model_command(), argc, argv);
}
