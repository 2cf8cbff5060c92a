#include "daemon/faults/injector.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {
namespace {

const faults::KindInfo& fault_kind(const Value& args) {
  return info(*faults::kind_named(args["kind"].text()));
}

void check_fault(const Value& args) {
  using enum faults::Kind;
  const faults::KindInfo& kind = fault_kind(args);
  const auto only_if = [&](std::string_view key, bool applies, std::string_view kinds) {
    if (!args[key].given() || applies) return;
    args[key].fail(fmt::format("'{}' has no effect on {}. It is for {}.", key, kind.name, kinds));
  };
  only_if("tag", kind.target != faults::Target::all, "faults of a tag or its sensor");
  only_if("with", kind.kind == tag_swapped, "tag_swapped");
  only_if("distance", kind.kind == tag_moved, "tag_moved");
  only_if("time", kind.kind == delay || kind.kind == reply_late,
          "delay and reply_late; 'for' says how long a fault lasts");
  only_if("command", kind.site != faults::Site::usb && kind.kind != torn_write,
          "faults that count exchanges with a tag");
  if (args.has("with") && args["with"].integer() == args["tag"].integer()) {
    args["with"].fail(
        "a tag cannot be swapped with itself. Name another, or leave 'with' out for a counterfeit.");
  }
}

std::size_t existing_tag(const Value& position, sim::VirtualBench& model) {
  const auto index = position.as<std::size_t>() - 1;
  if (index >= model.tag_count() || model.is_counterfeit(index)) {
    position.fail(fmt::format("the virtual bench has no tag {}. List it under `virtual.tags`.", index + 1));
  }
  return index;
}

void read_fault_length(const Value& length, faults::Fault& fault) {
  if (!length.present()) {
    if (!info(fault.kind).is_state || fault.rate) fault.for_transfers = 1;
  } else if (length.type() == engine::Schema::Type::integer) {
    fault.for_transfers = length.as<std::uint64_t>();
  } else if (!length.is("ever")) {
    fault.for_time = length.duration();
  }
}

void run_fault(StepContext& step) {
  const Value& args = step.args();
  bench::Bench& bench = step.bench();
  bench::ReaderDevice& reader = reader_of(step);
  auto& injector = bench.part<faults::Injector>(reader);
  if (injector.armed() == faults::Injector::armed_max) {
    args.fail(fmt::format("{} faults are armed, which is the most. Add `clear_faults`.", injector.armed()));
  }
  faults::Fault fault{.kind = fault_kind(args).kind,
                      .after = args["after"].duration(),
                      .distance_cm = args["distance"].in("cm"),
                      .delay = args["time"].duration()};
  if (args.has("transfer")) fault.transfer = args["transfer"].as<std::uint64_t>();
  if (args.has("rate")) fault.rate = args["rate"].number();
  if (args.has("command")) fault.command = args["command"].as<std::uint8_t>();
  read_fault_length(args["for"], fault);
  fault.seed =
      args.has("seed")
          ? args["seed"].as<std::uint64_t>()
          : SeededRandom(bench.seed(),
                         fmt::format("fault {} at {}", injector.ever_armed(),
                                     reader.simulation() != nullptr ? bench.clock().now().count() : 0))
                .next();
  if (info(fault.kind).target != faults::Target::all)
    fault.tag = existing_tag(args["tag"], *reader.simulation());
  if (args.has("with")) fault.replacement = existing_tag(args["with"], *reader.simulation());
  if (info(fault.kind).target == faults::Target::sensor &&
      reader.simulation()->sensor(fault.tag) == nullptr) {
    args["kind"].fail("this virtual tag has no sensor to fail. Give it one under `virtual`.");
  }
  injector.arm(fault);
}

engine::Schema fault_kind_argument() {
  std::vector<std::string> names;
  for (const faults::KindInfo& each : faults::all_kinds()) names.emplace_back(each.name);
  return schema::choice("kind", "What goes wrong. docs/faults.md describes each.", std::move(names))
      .required();
}

}  // namespace

StepType fault_step() {
  return {
      .name = "fault",
      .summary = "Arms a fault for the steps that follow. Without a trigger it strikes at once.",
      .arguments =
          {fault_kind_argument(),
           schema::quantity("after", "It waits this long, before it strikes or counts transfers.",
                            Dimension::time, "0 s", "365 d")
               .with_default("0 s"),
           schema::integer("transfer", "It strikes at this transfer from now, counted from 1.", 1,
                           schema::no_limit),
           schema::quantity("rate", "It strikes at each transfer with this chance.", Dimension::ratio, "0 %",
                            "100 %"),
           schema::integer("command", "Only requests with this command code count as transfers.", 0, 0xFF),
           schema::one_of("for",
                          "How long a strike lasts: in transfers, as a time, or ever. The default is ever "
                          "for a state without `rate`, and otherwise 1.",
                          {schema::word("ever"), schema::integer("", "", 1, schema::no_limit),
                           schema::quantity("", "", Dimension::time, "1 us", "365 d")}),
           schema::integer("tag", "The tag's position in `virtual.tags`, from 1.", 1, schema::no_limit)
               .with_default("1"),
           schema::integer("with",
                           "For tag_swapped: the tag that takes its place. The default is a counterfeit.", 1,
                           schema::no_limit),
           schema::quantity("distance", "For tag_moved: from the reader's antenna.", Dimension::length,
                            "0 cm", "100 m")
               .with_default("8 cm"),
           schema::quantity("time", "For delay and reply_late: by how much.", Dimension::time, "1 us", "10 s")
               .with_default("2 ms"),
           schema::integer("seed", "For `rate` and the bits that change. The default follows from the run's.",
                           0, schema::no_limit)},
      .required_for = [](const Value& args) { return std::string(fault_kind(args).capability); },
      .check = check_fault,
      .run = run_fault};
}

StepType clear_faults_step() {
  return {.name = "clear_faults",
          .summary = "Ends every fault. What they did stays done: a tag that lost power has restarted.",
          .metrics = {{"strikes", "", "How often the faults struck."}},
          .run =
              [](StepContext& step) {
                std::uint64_t strikes = 0;
                for (bench::ReaderDevice* reader : step.every_device<bench::ReaderDevice>()) {
                  auto& injector = step.bench().part<faults::Injector>(*reader);
                  injector.synchronise();
                  strikes += injector.strikes();
                  injector.clear();
                }
                step.metric("strikes").add(0, static_cast<double>(strikes));
              },
          .on_every_device = true};
}

}  // namespace cellbench::steps
