#include "daemon/engine/bench/bench_file.hpp"

#include <algorithm>

#include "daemon/engine/catalogue.hpp"

namespace cellbench::bench {

void blame_on(const engine::Value& value, const std::function<void()>& check) {
  try {
    check();
  } catch (const Error& error) {
    fail(error.code(), "{}: {}", value.position().text(), error.what());
  }
}

BenchFile::BenchFile(const engine::Catalogue& catalogue)
    : BenchFile(catalogue, engine::parse_document("name: virtual", "the built-in bench")) {}

BenchFile::BenchFile(const engine::Catalogue& catalogue, engine::Node document)
    : catalogue_(&catalogue), document_(std::move(document)) {
  if (const engine::Node* steps = document_.find("steps")) {
    steps->key_position.fail("a bench file has no steps. Is this a scenario, given to --bench by mistake?");
  }
  value_ = engine::check(document_, catalogue.bench_keys);
  read_devices();
  for (const Section& section : catalogue_->sections) {
    if (section.check) section.check(*this);
  }
}

BenchFile BenchFile::load(const engine::Catalogue& catalogue, const std::filesystem::path& path) {
  engine::Node document = engine::load_document(path);
  // Its defaults would put the virtual bench in place of the hardware that was meant.
  if (document.is_null())
    document.position.fail("the bench file is empty. For the virtual bench, leave --bench out.");
  return {catalogue, std::move(document)};
}

BenchFile BenchFile::with(const engine::Node& setup) const {
  return setup.children.empty() ? *this : BenchFile(*catalogue_, engine::overlay(document_, setup));
}

std::string BenchFile::name() const {
  if (value_.has("name")) return value_["name"].text();
  const auto& origin = document_.position.origin;
  return origin ? std::filesystem::path(origin->name).stem().string() : "bench";
}

std::vector<std::string> BenchFile::capabilities() const {
  std::vector<std::string> all{is_virtual() ? "virtual" : "hardware"};
  for (const DeviceEntry& device : devices_) {
    for (const std::string& capability : device.traits.capabilities) {
      if (std::ranges::count(all, capability) == 0) all.push_back(capability);
    }
  }
  for (const Section& section : catalogue_->sections) {
    if (!section.provides) continue;
    for (std::string& capability : section.provides(*this)) all.push_back(std::move(capability));
  }
  return all;
}

bool BenchFile::is_virtual() const {
  const auto has = [&](DeviceTraits::Time time) {
    return std::ranges::any_of(devices_,
                               [&](const DeviceEntry& device) { return device.traits.time == time; });
  };
  return has(DeviceTraits::Time::simulated) && !has(DeviceTraits::Time::real);
}

}  // namespace cellbench::bench
