#include <map>

#include "daemon/readout/doctor/walk.hpp"

namespace cellbench::doctor {

Finding diagnose(const Error& error) {
  using namespace cause;
  static const std::vector<Cause> weak_link{tag_too_far, detuned, supply_sags};
  static const std::map<std::string_view, std::vector<Cause>> by_code{
      {"no_adapter", {not_plugged_in, wrong_adapter_name, driver_off}},
      {"no_permission", {no_permission}},
      {"adapter_busy", {adapter_claimed}},
      {"adapter_lost", {bad_usb_link}},
      {"adapter_timeout", {bad_usb_link, not_mpsse}},
      {"adapter_out_of_sync", {not_mpsse, bad_usb_link}},
      {"reader_silent", {supply_sags, poor_contact, other_reader}},
      {"batching_unavailable", {batching_fails}},
      {"no_tag", {tag_too_far, no_field, detuned}},
      {"inventory_failed", {detuned, tag_too_far, supply_sags}},
      {"tag_lost", weak_link},
      {"tag_silent", weak_link},
      {"tag_reset", {tag_too_far, vout_overloaded, detuned}},
      {"bad_reply", {batching_fails, tag_too_far, detuned}},
      {"tag_refused", {other_tag}},
      {"unknown_uid", {tag_not_trusted}},
      {"bad_signature", {tag_not_trusted}},
      {"duplicate_uid", {tag_not_trusted}},
      {"aes_failed", {wrong_secret, tag_not_trusted}},
      {"password_refused", {wrong_secret}},
      {"tag_hidden", {wrong_secret}},
      {"tag_not_configured", {tag_not_configured}},
      {"not_master_mode", {other_tag, tag_not_configured}},
      {"field_too_weak", {tag_too_far, detuned, vout_overloaded}},
      {"vcc_missing", {vout_not_wired, vout_overloaded}},
      {"i2c_failed", {no_pull_ups, i2c_shorted}},
      {"sensor_absent", {device_absent, sda_scl_swapped, no_pull_ups}},
      {"wrong_sensor", {other_sensor}},
      {"bad_calibration", {poor_contact, other_sensor}},
      {"bad_reading", {poor_contact, other_sensor}},
      {"sensor_reset", {tag_too_far, vout_overloaded}},
  };
  const auto known = by_code.find(error.code().name);
  return {Result::fault, error.what(), known == by_code.end() ? std::vector<Cause>() : known->second,
          error.code().blame};
}

}  // namespace cellbench::doctor
