#include "hil_adapters/chips/ntag5/harvesting.hpp"

namespace cellbench::ntag5 {
namespace {

// These bits lie in register A7h.
constexpr std::uint8_t eh_load_ok = 0x80;
constexpr std::uint8_t eh_trigger = 0x08;
constexpr std::uint8_t eh_enable = 0x01;
// This bit lies in STATUS1.
constexpr std::uint8_t vcc_boot_ok = 0x80;

[[noreturn]] void fail_weak(const Tag& tag, const Configuration& configuration, std::string_view symptom) {
  const Supply supply = configuration.supply();
  fail(errors::field_too_weak,
       "The field is too weak for tag {} to harvest {:.1f} V at {:.1f} mA: {}. Move the tag closer, keep "
       "metal away from both antennas, or ask for less current.",
       tag.uid().to_string(), supply.volts, *supply.milliamps, symptom);
}

/// A tag that restarts under the load has too little power; one that is gone is reported as such.
void require_no_restart(Tag& tag, const Configuration& configuration) {
  try {
    tag.check_presence();
  } catch (const Error& error) {
    if (error.code() != errors::tag_reset) throw;
    fail_weak(tag, configuration, "it restarted under the load");
  }
}

void await_enough_power(Tag& tag, const Configuration& configuration) {
  const Duration deadline = tag.clock().now() + harvest_time_limit;
  // The trigger bit cannot be read back, so it is written until a reply confirms it.
  bool triggered = false;
  do {
    triggered = triggered || tag.try_write_config(block::harvest_control, {eh_trigger});
    const auto control = tag.try_read_register(block::harvest_control);
    if (control && (configuration.skips_power_check() || ((*control)[0] & eh_load_ok) != 0)) return;
  } while (tag.clock().now() < deadline);
  require_no_restart(tag, configuration);
  fail_weak(tag, configuration, "its power check does not pass");
}

bool output_enabled(const Block& control) { return (control[0] & eh_enable) != 0; }

void enable_output(Tag& tag, const Configuration& configuration) {
  const Duration deadline = tag.clock().now() + harvest_time_limit;
  // The ramp may swallow the reply, so silence is settled by reading back.
  bool write = true;
  do {
    if (write && tag.try_write_config(block::harvest_control, {eh_trigger | eh_enable})) return;
    const auto control = tag.try_read_register(block::harvest_control);
    if (control && output_enabled(*control)) return;
    write = control.has_value();
  } while (tag.clock().now() < deadline);
  require_no_restart(tag, configuration);
  fail_weak(tag, configuration, "its output does not stay on");
}

void await_vcc(Tag& tag, const Configuration& configuration) {
  const Duration deadline = tag.clock().now() + harvest_time_limit;
  do {
    const auto status = tag.try_read_register(block::status);
    if (status && ((*status)[1] & vcc_boot_ok) != 0) return;
  } while (tag.clock().now() < deadline);
  require_no_restart(tag, configuration);
  if (!configuration.harvests_from_boot() && !output_enabled(tag.read_config(block::harvest_control))) {
    fail_weak(tag, configuration, "it restarted under the load");
  }
  fail(errors::vcc_missing,
       "Tag {} is harvesting but has no VCC after {:.0f} ms. Check that VOUT is wired to VCC, with about 1 "
       "uF to ground, and that nothing shorts it.",
       tag.uid().to_string(), to_ms(harvest_time_limit));
}

}  // namespace

void start_harvesting(Tag& tag, const Configuration& configuration) {
  // Triggering a tag that harvests already would turn its output off, and so reset it.
  if (!configuration.harvests_from_boot() && !output_enabled(tag.read_config(block::harvest_control))) {
    await_enough_power(tag, configuration);
    enable_output(tag, configuration);
  }
  await_vcc(tag, configuration);
}

}  // namespace cellbench::ntag5
