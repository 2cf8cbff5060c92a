#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {
namespace {

using bench::CellVolts;

/// For each sub-system, its modules.
std::vector<std::size_t> pack_layout(const Value& args) {
  const Value& topology = args["topology"];
  std::vector<std::size_t> layout;
  for (const Value& count : args["modules"].items()) layout.push_back(count.as<std::size_t>());
  if (layout.empty()) {
    if (topology.is("decentralized")) return {2, 2};
    return {topology.present() && !topology.is("centralized") ? 2U : 1U};
  }
  if (topology.is("centralized") && layout != std::vector<std::size_t>{1}) {
    args["modules"].fail(
        "a centralized BMS has one module. Leave `modules` out, or choose another topology.");
  }
  if (topology.present() && topology.is("decentralized") != (layout.size() > 1)) {
    args["modules"].fail(
        "a decentralized BMS takes a count for each sub-system, as in [2, 3]; the others take one.");
  }
  return layout;
}

Bytes passport_of(const Value& metadata) {
  std::string text;
  for (const Value& entry : metadata.items()) {
    if (entry.key().find_first_of("=\n") != std::string::npos ||
        entry.text().find('\n') != std::string::npos) {
      entry.fail(
          "metadata is stored as lines of NAME=VALUE, so it cannot hold a line break, or = in a name.");
    }
    text += entry.key() + "=" + entry.text() + "\n";
  }
  if (text.size() > firmware::metadata_size_max) {
    metadata.fail(fmt::format("this metadata takes {} bytes, and a block holds {}. Shorten it.", text.size(),
                              firmware::metadata_size_max));
  }
  return {text.begin(), text.end()};
}

CellVolts fixed_volts(const Value& cells) {
  constexpr double nominal_v = 3.7;
  const std::vector<Value>& given = cells.items();
  CellVolts volts{};
  if (given.size() > 1 && given.size() != volts.size())
    cells.fail("give one voltage for all cells, or all 14.");
  for (std::size_t i = 0; i < volts.size(); ++i) {
    volts[i] = given.empty() ? nominal_v : given[i % given.size()].number();
  }
  return volts;
}

class LogRun {
 public:
  explicit LogRun(StepContext& step)
      : step_(step), mcu_(mcu_of(step)), log_(log_of(step)), layout_(pack_layout(step.args())) {}

  void run() {
    const Value& args = step_.args();
    const mcu::Link& link = mcu_.controller().link();
    const std::uint64_t retries_before = link.retries();
    log_.open(args.has("suite") ? *mcu::parse_suite(args["suite"].text())
                                : log_.suite().value_or(mcu::Suite::cbc_hmac));
    if (args.has("metadata")) log_.set_metadata(passport_of(args["metadata"]));
    describe();
    const bus::Clock& clock = step_.bench().clock();
    Duration due = clock.now();
    repeat(step_, [&](std::uint64_t iteration) {
      if (due > clock.now()) step_.sleep(due - clock.now());
      due = clock.now() + args["period"].duration();
      cycle(iteration);
    });
    if (args["close"].boolean()) log_.close();
    step_.metric("resends").add(0, static_cast<double>(link.retries() - retries_before));
    step_.metric("resets").add(0, static_cast<double>(resets_));
  }

 private:
  void describe() {
    step_.fact("suite", std::string(mcu::to_string(*log_.suite())));
    if (!log_.file_name().empty()) step_.fact("file", log_.file_name());
    if (layout_.size() != 1) return;
    std::vector<std::string> published{fmt::format("header_overhead_{}", layout_[0])};
    if (layout_[0] == 1) published.emplace_back("block_time=bms_to_gateway");
    step_.fact(reports::published_fact, std::move(published));
  }

  void cycle(std::uint64_t iteration) {
    const bus::Clock& clock = step_.bench().clock();
    const Duration start = clock.now();
    const PackTemperature temperature = read_pack_temperature(step_, "log");
    for (std::size_t subsystem = 0; subsystem < layout_.size(); ++subsystem) {
      step_.checkpoint();
      const mcu::Block block = seal(subsystem, temperature);
      if (subsystem == 0) {
        step_.metric("temperature")
            .add(iteration, block.samples[0].centidegrees / 100.0, {.untrusted = !temperature.trusted});
      }
      const auto samples_size = static_cast<double>(block.samples.size() * firmware::sample_size);
      const auto size = static_cast<double>(block.size);
      step_.metric("block_time").add(blocks_, to_ms(mcu_.controller().link().reply_time()));
      step_.metric("block_size").add(blocks_, size);
      step_.metric("header_overhead").add(blocks_, 100 * block.header_overhead());
      step_.metric("block_overhead").add(blocks_++, 100 * (1 - samples_size / size));
    }
    step_.metric("cycle_time").add(iteration, to_ms(clock.now() - start));
  }

  bench::PackReading read_pack(std::size_t subsystem) const {
    const Value& args = step_.args();
    return {.modules = std::vector(layout_[subsystem], fixed_volts(args["cells"])),
            .current_a = args.has("current") ? args["current"].number() : 0,
            .subsystem = static_cast<std::uint16_t>(subsystem)};
  }

  mcu::Block seal(std::size_t subsystem, const PackTemperature& temperature) {
    constexpr int resets_in_a_row_max = 3;
    bench::PackReading reading = read_pack(subsystem);
    for (int resets = 0;; ++resets) {
      try {
        if (subsystem == 0 || resets != 0) reading.temperature = temperature;
        return log_.log(reading);
      } catch (const Error& error) {
        const bool resume = error.code() == errors::mcu_was_reset && step_.args()["on_reset"].is("resume");
        if (!resume || resets == resets_in_a_row_max) throw;
      }
      ++resets_;
      step_.warn("The controller was reset. The log goes on in a new session, under a new key.");
      mcu_.open_session();
    }
  }

  StepContext& step_;
  bench::McuDevice& mcu_;
  bench::LogPart& log_;
  std::vector<std::size_t> layout_;
  std::uint64_t blocks_ = 0;
  std::uint64_t resets_ = 0;
};

}  // namespace

StepType log_step() {
  constexpr std::int64_t subsystems_max = 64;
  return {
      .name = "log",
      .summary =
          "Sends cell voltages and a temperature to the controller, and checks and stores its secure blocks.",
      .arguments =
          {count_argument("How many samplings of the whole pack."),
           schema::quantity("period", "The least time from one to the next.", Dimension::time, "0 s", "1 d")
               .with_default("0 s"),
           schema::choice("topology", "It checks `modules`, and sets its default: 1, 2, 2 and [2, 2].",
                          {"centralized", "modulated", "distributed", "decentralized"}),
           schema::list("modules", "For each sub-system, which gets a block, its modules of 14 cells.",
                        schema::integer({}, {}, 1, firmware::samples_per_block_max), 1, subsystems_max),
           schema::choice("suite", "The default is the open log's, or cbc-hmac.",
                          {mcu::suite_names.begin(), mcu::suite_names.end()}),
           schema::list("cells", "One voltage, or 14. The default is 3.7 V.",
                        schema::quantity({}, {}, Dimension::voltage, "0 V", "6.5 V"), 1,
                        firmware::cell_count),
           schema::quantity("current", "Positive on discharge. The default is 0 A.", Dimension::current,
                            "-10 kA", "10 kA"),
           temperature_argument("The default is `nfc`."),
           schema::map("metadata", "Passport data. It is sent when it changes, and under each new key.",
                       schema::text()),
           schema::boolean("close", "Whether the log ends with this step.").with_default("true"),
           schema::choice("on_reset", "If the controller restarts meanwhile.", {"fail", "resume"})
               .with_default("fail"),
           uid_argument()},
      .metrics = {{"temperature", "degC", "As the block holds it."},
                  {"block_time", "ms", "From a block's first byte on the line to its last."},
                  {"block_size", "B", "Of a secure block."},
                  {"header_overhead", "%", "The headers' share of headers and samples."},
                  {"block_overhead", "%",
                   "All of a block that is no sample: also IV, padding, tag and metadata."},
                  {"cycle_time", "ms", "From reading the temperature to having the pack's blocks."},
                  {"resends", "", "Requests that had to be sent again."},
                  {"resets", "", "Restarts of the controller that the step recovered from."}},
      .needs = {"mcu_session"},
      .needs_for = temperature_needs,
      .check =
          [](const Value& args) {
            pack_layout(args);
            passport_of(args["metadata"]);
            fixed_volts(args["cells"]);
          },
      .facts = {"suite", "file"},
      .run = [](StepContext& step) { LogRun(step).run(); },
      .planned_seconds =
          [](const Value& args) { return (args["count"].number() - 1) * args["period"].number(); }};
}

}  // namespace cellbench::steps
