// `make_twin` chooses among these.
#pragma once

#include <memory>

#include "hil_adapters/virtual/instruments/twin.hpp"

namespace cellbench::sim {

std::unique_ptr<Twin> make_34461a(const TwinSetup& setup, std::shared_ptr<LabWorld> world);
std::unique_ptr<Twin> make_dp832(const TwinSetup& setup, std::shared_ptr<LabWorld> world);
std::unique_ptr<Twin> make_e36313a(const TwinSetup& setup, std::shared_ptr<LabWorld> world);
std::unique_ptr<Twin> make_spd3303x(const TwinSetup& setup, std::shared_ptr<LabWorld> world);
std::unique_ptr<Twin> make_f4(const TwinSetup& setup, std::shared_ptr<LabWorld> world);
std::unique_ptr<Twin> make_f4t(const TwinSetup& setup, std::shared_ptr<LabWorld> world);
std::unique_ptr<Twin> make_ppk2(const TwinSetup& setup, std::shared_ptr<LabWorld> world);

}  // namespace cellbench::sim
