#include "daemon/engine/catalogue.hpp"

namespace cellbench::bench {
Driver ncx3320_driver(), wired_driver();
Section tag_names_section(), configure_tags_section(), trust_section(), irreversible_writes_section(),
    calibrations_section(), power_section(), recovery_section(), virtual_section();
}  // namespace cellbench::bench

namespace cellbench::steps {

engine::StepType discover_step(), authenticate_step(), harvest_step(), init_tag_step(), init_sensor_step(),
    measure_step(), field_off_step(), read_memory_step(), write_memory_step(), read_sram_step(),
    write_sram_step(), frame_step(), hide_tag_step(), replay_authentication_step(), snoop_step(),
    write_signature_step(), error_rate_step(), set_radio_step(), simulate_step(), assumption_step(),
    i2c_step(), wired_measure_step(), wired_read_step(), wired_write_step();

/// Adds readers, wired I2C buses, and the steps for tags and sensors.
void add_readout(engine::Catalogue& catalogue) {
  catalogue.drivers.push_back(bench::ncx3320_driver());
  catalogue.drivers.push_back(bench::wired_driver());
  catalogue.sections.insert(
      catalogue.sections.end(),
      {bench::tag_names_section(), bench::configure_tags_section(), bench::trust_section(),
       bench::irreversible_writes_section(), bench::calibrations_section(), bench::power_section(),
       bench::recovery_section(), bench::virtual_section()});
  catalogue.add_steps({discover_step(),     authenticate_step(),
                       harvest_step(),      init_tag_step(),
                       init_sensor_step(),  measure_step(),
                       field_off_step(),    read_memory_step(),
                       write_memory_step(), read_sram_step(),
                       write_sram_step(),   frame_step(),
                       hide_tag_step(),     replay_authentication_step(),
                       snoop_step(),        write_signature_step(),
                       error_rate_step(),   set_radio_step(),
                       simulate_step(),     assumption_step()},
                      {"reader"});
  catalogue.add_steps({i2c_step()}, {"wired", "reader"});
  catalogue.add_steps({wired_measure_step(), wired_read_step(), wired_write_step()}, {"wired"});
}

}  // namespace cellbench::steps
