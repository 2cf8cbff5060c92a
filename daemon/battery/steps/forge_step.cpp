#include "daemon/battery/steps/arguments.hpp"
#include "daemon/battery/steps/played_battery.hpp"

namespace cellbench::steps {
namespace {

using battery::Attack;

/// In the order of their enumerations. A burst is a bias with an end.
std::vector<std::string> forgery_names() {
  return {"bias", "gain", "ramp", "stuck", "replay", "suppress", "burst"};
}
std::vector<std::string> channel_names() { return {"current", "voltage", "temperature", "all"}; }

Dimension dimension_of_amount(const Attack& attack, const Value& args) {
  if (attack.kind == Attack::Kind::replay) return Dimension::time;
  if (attack.kind == Attack::Kind::gain || attack.kind == Attack::Kind::suppress) return Dimension::ratio;
  if (attack.channel == battery::Channel::all) {
    args["channel"].fail("an amount cannot be added to all three. Use one step for each channel.");
  }
  constexpr std::array dimensions{Dimension::current, Dimension::voltage, Dimension::temperature_difference};
  return dimensions[static_cast<std::size_t>(attack.channel)];
}

Attack attack_of(const Value& args) {
  const bool burst = args["kind"].is("burst");
  Attack attack{.kind = burst ? Attack::Kind::bias : choice_of<Attack::Kind>(args["kind"], forgery_names()),
                .channel = choice_of<battery::Channel>(args["channel"], channel_names()),
                .start = args["after"].number()};
  if (args.has("for")) attack.duration = args["for"].number();
  if (burst && !args.has("for")) args.fail("a burst ends. Say when with `for`.");
  if (args.has("cell") && attack.channel != battery::Channel::voltage) {
    args["cell"].fail("only voltages belong to one cell. Leave `cell` out.");
  }
  if (attack.kind == Attack::Kind::stuck) {
    if (args.has("by")) args["by"].fail("a stuck value takes no amount. Leave `by` out.");
    return attack;
  }
  if (!args.has("by")) args.fail("this forgery needs an amount. Give it with `by`.");
  try {
    attack.amount = engine::parse_quantity(args["by"].text(), dimension_of_amount(attack, args));
  } catch (const engine::BadText& problem) {
    args["by"].fail(problem.what());
  }
  if (attack.kind == Attack::Kind::replay && attack.amount <= 0)
    args["by"].fail("a delay must be above 0 s.");
  if (attack.kind == Attack::Kind::ramp) attack.amount /= battery::seconds_per_hour;
  if (attack.kind == Attack::Kind::suppress) attack.amount = 1 - attack.amount;
  return attack;
}

void run_forge(StepContext& step) {
  const Value& args = step.args();
  PlayedBattery& played = battery_of(step);
  Attack attack = attack_of(args);
  attack.start += played.pack().time();
  played.add(attack, args.has("cell") ? std::optional(args["cell"].as<std::size_t>() - 1) : std::nullopt);
}

}  // namespace

StepType forge_step() {
  const auto cells = static_cast<std::int64_t>(battery::PackSetup().cells);
  return {.name = "forge",
          .summary = "Changes what the pack's sensors report in the `drive` steps that follow.",
          .arguments = {schema::choice("kind", "The forgery.", forgery_names()).required(),
                        schema::choice("channel", "What is forged.", channel_names()).required(),
                        schema::text(
                            "by",
                            "A bias or burst as `0.5 A`, `50 mV` or `-2 K`; a ramp likewise, for each hour; "
                            "a gain, or the share of a change to suppress, as `20 %`; a replay's delay."),
                        schema::quantity("after", "Of driving. A replay records from now.", Dimension::time,
                                         "0 s", "365 d")
                            .with_default("0 s"),
                        schema::quantity("for", "The default is for good.", Dimension::time, "1 ms", "365 d"),
                        schema::integer("cell", "Whose voltage. The default is every cell's.", 1, cells)},
          .needs = {"pack"},
          .check = [](const Value& args) { attack_of(args); },
          .run = run_forge};
}

}  // namespace cellbench::steps
