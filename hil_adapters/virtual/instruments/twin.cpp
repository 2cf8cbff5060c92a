#include "hil_adapters/virtual/instruments/twin.hpp"

#include <array>
#include <utility>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/virtual/instruments/climate.hpp"
#include "hil_adapters/virtual/instruments/models.hpp"
#include "hil_adapters/virtual/instruments/reader_draw.hpp"

namespace cellbench::sim {
namespace {

struct TwinModel {
  std::string_view name;
  std::unique_ptr<Twin> (*make)(const TwinSetup&, std::shared_ptr<LabWorld>);
};

constexpr std::array<TwinModel, 7> known_twins{{{"keysight-34461a", make_34461a},
                                                {"rigol-dp832", make_dp832},
                                                {"keysight-e36313a", make_e36313a},
                                                {"siglent-spd3303x", make_spd3303x},
                                                {"watlow-f4", make_f4},
                                                {"watlow-f4t", make_f4t},
                                                {"ppk2", make_ppk2}}};

}  // namespace

LabWorld::LabWorld(std::uint64_t seed)
    : seed_(seed), climate_(std::make_unique<Climate>()), reader_draw_(std::make_unique<ReaderDraw>()) {}

LabWorld::~LabWorld() = default;

void LabWorld::follow(Duration now, double celsius) { climate_->jump(now, celsius); }

std::vector<std::string_view> twin_models() { return mapped(known_twins, &TwinModel::name); }

std::unique_ptr<Twin> make_twin(const TwinSetup& setup, std::shared_ptr<LabWorld> world) {
  if (const TwinModel* model = find_item(known_twins, setup.model, &TwinModel::name))
    return model->make(setup, std::move(world));
  fail(errors::bad_usage, "'{}' has no virtual twin. These have one: {}.", setup.model,
       list_text(known_twins, &TwinModel::name));
}

}  // namespace cellbench::sim
