#include "daemon/controller/bench/mcu_device.hpp"
#include "daemon/engine/catalogue.hpp"

namespace cellbench::bench {
Driver mcu_driver();
}

namespace cellbench::steps {

engine::StepType serial_step(), mcu_session_step(), mcu_reset_step(), mcu_faults_step(), key_update_step(),
    ntc_step(), read_ntc_step(), log_step(), verify_log_step(), link_fault_step(), attack_link_step(),
    attack_log_step(), record_capacity_step(), shelve_step(), offvehicle_tag_step(), offvehicle_read_step(),
    offvehicle_update_step(), shelf_current_step();

/// Adds the BMS controller, its secure logs, and their readout off the vehicle.
void add_controller(engine::Catalogue& catalogue) {
  catalogue.drivers.push_back(bench::mcu_driver());
  const auto add_on_controller = [&](std::vector<engine::StepType> types,
                                     const std::vector<std::string>& uses) {
    for (engine::StepType& type : types) type.required = {"mcu"};
    catalogue.add_steps(std::move(types), uses);
  };
  add_on_controller({serial_step(), mcu_session_step(), mcu_reset_step(), mcu_faults_step(),
                     key_update_step(), read_ntc_step(), verify_log_step(), link_fault_step(),
                     attack_link_step(), attack_log_step(), record_capacity_step(), shelve_step()},
                    {"mcu"});
  add_on_controller({ntc_step(), log_step()}, {"mcu", "reader"});
  catalogue.add_steps({offvehicle_tag_step(), offvehicle_read_step(), offvehicle_update_step()}, {"reader"});
  catalogue.add_steps({shelf_current_step()});
}

}  // namespace cellbench::steps
