#include "daemon/battery/steps/arguments.hpp"

namespace cellbench::steps {
namespace {

/// In the order of battery::Injection.
std::vector<std::string> injection_names() {
  return {"constant", "tone", "all_tones", "own_sequence", "echo", "gain"};
}

/// The article's two bursts, where the indicator is its own.
std::string published_peak(const Value& args) {
  if (!args["receiver"].is("published") || !args["attacker"].is("constant")) return "none";
  return fmt::format("hopping_peak_{:g}", 1000 * args["amplitude"].number());
}

void run_hopping(StepContext& step) {
  const Value& args = step.args();
  battery::LinkSetup setup = wire_of(args, args["hops"]);
  setup.injection = choice_of<battery::Injection>(args["attacker"], injection_names());
  battery::HoppingLink link(setup, SeededRandom(step.bench().seed(), "hopping"));
  const bool fitted = args["receiver"].is("least_squares");
  const auto receive = fitted ? battery::least_squares_receiver : battery::published_receiver;
  const double reading = args["reading"].number(), amplitude = args["amplitude"].number();
  engine::Metric &error = step.metric("error"), &indicator = step.metric("indicator"),
                 &residual = step.metric("residual");
  double error_sum = 0, alarms = 0, peak = 0;
  repeat(step, [&](std::uint64_t frame) {
    const battery::Reception received = receive(link.send(reading, amplitude));
    if (step.bench().file().is_virtual()) step.sleep(args["frame"].duration());
    error.add(frame, received.reading - reading);
    indicator.add(frame, received.indicator);
    if (fitted) residual.add(frame, received.residual);
    error_sum += received.reading - reading;
    alarms += is_attacked(received, setup) ? 1 : 0;
    peak = std::max(peak, std::abs(received.indicator));
  });
  const double frames = args["count"].number();
  if (amplitude > 0) step.metric("shift").add(0, 100 * std::abs(error_sum / frames) / amplitude);
  if (fitted) step.metric("reported").add(0, 100 * alarms / frames);
  step.metric("indicator_peak").add(0, peak);
  step.fact(reports::published_fact, published_peak(args));
}

}  // namespace

StepType hopping_step() {
  return {.name = "hopping",
          .summary = "Simulates a sensor's wire with a hopping carrier and an attacker on it.",
          .arguments = with_wire_arguments(
              {count_argument("How many frames."),
               schema::choice("hops", "Where the hops come from.", hops_names()).with_default("keyed_phase"),
               schema::choice("receiver", "The article's, or a fit to each frame.",
                              {"least_squares", "published"})
                   .with_default("least_squares"),
               schema::choice("attacker", "What is injected.", injection_names()).with_default("constant"),
               schema::number("amplitude", "Of the injection, in the reading's unit.", 0, 1000)
                   .with_default("0.5"),
               schema::number("reading", "What the sensor sends.", -1000, 1000).with_default("25")}),
          .metrics = {{"error", "", "Each frame's reading, less the true one."},
                      {"indicator", "", "The constant that the receiver finds in each frame."},
                      {"residual", "", "What the least-squares receiver cannot explain, RMS."},
                      {"indicator_peak", "", "The largest indicator."},
                      {"shift", "%", "The mean error, against the amplitude."},
                      {"reported", "%", "The frames on which the least-squares receiver raised its alarm."}},
          .run = run_hopping};
}

}  // namespace cellbench::steps
