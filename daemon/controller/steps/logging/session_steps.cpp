// These steps open the controller's session, and manage the controller through it.
#include "daemon/controller/steps/logging/logging.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::steps {
namespace {

void run_mcu_session(StepContext& step) {
  bench::McuDevice& part = mcu_of(step);
  const mcu::Hello hello = part.open_session();
  step.fact("device", to_hex(hello.device));
  step.fact("unit", static_cast<double>(part.config().unit));
  step.fact("authority", fmt::format("{:08X}", part.keys().authority.id()));
  step.fact("enrolled", hello.enrolled ? "before" : "now");
  step.fact("entropy", std::string(mcu::to_string(hello.entropy)));
  step.fact("keys_outlast", hello.retention == firmware::Retention::power_loss ? "power_loss" : "reset");
  step.metric("boots").add(0, hello.boots);
  if (hello.entropy == firmware::Entropy::none) {
    step.warn("The controller has no randomness of its own, so its keys are no secret from a listener.");
  }
}

void run_mcu_faults(StepContext& step) {
  std::vector<std::string> lines = mapped(mcu_of(step).controller().faults(), mcu::describe);
  step.metric("faults").add(0, static_cast<double>(lines.size()));
  step.fact("faults", std::move(lines));
}

namespace she = firmware::she;

/// A file keeps a key out of the reports, which list every argument.
firmware::AesKey she_key_of(const Value& key) {
  constexpr std::size_t file_size_max = 1024;
  if (!key.present()) return {};
  std::string text = key.names_file() ? key.content(file_size_max) : key.text();
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  std::erase_if(text, [](char letter) { return letter == '\r' || letter == '\n'; });
  const Bytes bytes = parse_hex(text).value_or(Bytes{});
  if (bytes.size() != sizeof(firmware::AesKey))
    key.fail("a key is 16 bytes of hex, or a file that holds them.");
  return firmware::Reader(bytes).array<sizeof(firmware::AesKey)>();
}

void run_key_update(StepContext& step) {
  const Value& args = step.args();
  mcu::Controller& controller = mcu_of(step).controller();
  const she::Update update{.device = controller.hello().device,
                           .slot = args["slot"].as<std::uint8_t>(),
                           .authorising_slot = args["authorising_slot"].as<std::uint8_t>(),
                           .content = {she_key_of(args["key"]), args["counter"].as<std::uint32_t>(),
                                       (args["usage"].is("mac") ? she::for_mac : 0U) |
                                           (args["write_protect"].boolean() ? she::write_protected : 0U)}};
  const Duration start = step.bench().clock().now();
  controller.update_key(update, she_key_of(args["authorising_key"]));
  step.metric("update_time").add(0, to_ms(step.bench().clock().now() - start));
}

}  // namespace

StepType mcu_session_step() {
  return {.name = "mcu_session",
          .summary = "Enrols the controller if it is new, and opens a mutually authenticated session.",
          .metrics = {{"boots", "", "How often the controller has started."}},
          .facts = {"device", "unit", "authority", "enrolled", "entropy", "keys_outlast"},
          .run = run_mcu_session};
}

StepType mcu_reset_step() {
  return {.name = "mcu_reset",
          .summary = "Tells the controller to restart, which ends the session.",
          .arguments = {schema::boolean("erase",
                                        "Whether it also forgets its enrolment, keys, counters and faults.")
                            .with_default("false")},
          .needs = {"mcu_session"},
          .undoes = {"mcu_session"},
          .run = [](StepContext& step) { mcu_of(step).controller().reset(step.args()["erase"].boolean()); }};
}

StepType mcu_faults_step() {
  return {.name = "mcu_faults",
          .summary = "Reads the controller's fault log over the serial line.",
          .metrics = {{"faults", "", "Its entries."}},
          .needs = {"mcu_session"},
          .facts = {"faults"},
          .run = run_mcu_faults};
}

StepType key_update_step() {
  return {
      .name = "key_update",
      .summary = "Loads a key into the controller with the SHE messages M1 to M3, and checks M4 and M5.",
      .arguments = {schema::integer("slot", "1 is the master key, and 4 to 13 are for users.",
                                    she::master_slot, she::last_slot)
                        .required(),
                    schema::text("key",
                                 "16 bytes of hex, which reports will show, or a file that holds them.")
                        .required(),
                    schema::integer("counter", "It must be above the slot's last.", 1, she::counter_max)
                        .with_default("1"),
                    schema::integer("authorising_slot", "The master key's, or the slot itself.",
                                    she::master_slot, she::last_slot)
                        .with_default("1"),
                    schema::text("authorising_key",
                                 "Given as `key` is. The default is an empty slot's: all zero."),
                    schema::choice("usage", "What the key is for.", {"cipher", "mac"}).with_default("cipher"),
                    schema::boolean("write_protect",
                                    "Whether the slot refuses updates until the controller is erased.")
                        .with_default("false")},
      .metrics = {{"update_time", "ms", "From M1 to M5, the line included."}},
      .needs = {"mcu_session"},
      .check =
          [](const Value& args) {
            she_key_of(args["key"]);
            she_key_of(args["authorising_key"]);
          },
      .run = run_key_update};
}

}  // namespace cellbench::steps
