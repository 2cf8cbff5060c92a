// How a bench file's `devices` and short forms become one list, and how steps choose from it.
#include <algorithm>
#include <cctype>

#include "daemon/engine/catalogue.hpp"
#include "daemon/engine/files/words.hpp"

namespace cellbench::bench {
namespace {

void check_device_name(const engine::Value& listed) {
  constexpr std::size_t name_size_max = 64;
  const std::string& name = listed.key();
  const auto fits = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-';
  };
  if (!name.empty() && name.size() <= name_size_max && std::ranges::all_of(name, fits)) return;
  listed.node().key_position.fail(
      fmt::format("{} cannot name a device. Use up to {} letters, digits, '_' and '-'.", engine::quote(name),
                  name_size_max));
}

DeviceEntry read_listed_device(const engine::Value& listed, const std::vector<Driver>& drivers) {
  check_device_name(listed);
  std::vector<std::string> names(drivers.size());
  std::ranges::transform(drivers, names.begin(), [](const Driver& driver) { return driver.keys.name; });
  engine::Node keys = listed.node();
  const engine::Node* named = keys.find("driver");
  if (named == nullptr) {
    listed.fail(
        fmt::format("the device '{}' needs the key 'driver', beside that driver's keys. The drivers are: {}.",
                    listed.key(), engine::joined(names)));
  }
  const std::string name = check(*named, engine::schema::choice("driver", {}, names)).text();
  const Driver& driver = drivers[std::ranges::find(names, name) - names.begin()];
  keys.children.erase(keys.children.begin() + (named - keys.children.data()));
  return {.name = listed.key(), .driver = &driver, .keys = check(keys, driver.keys), .written = keys};
}

bool is_real_address(const engine::Value& address) {
  return address.present() && !address.is("virtual") && !address.is("none");
}

}  // namespace

const engine::Value& DeviceEntry::address() const {
  static const engine::Value absent;
  const auto found = std::ranges::find(keys.items(), driver->address_key, &engine::Value::key);
  return found == keys.items().end() ? absent : *found;
}

std::string DeviceEntry::report_key(const std::string& key) const {
  return driver->has_short_form && name == driver->interface ? key : name + "." + key;
}

void BenchFile::read_devices() {
  const std::vector<engine::Value>& given = value_["devices"].items();
  if (value_.has("devices") && given.empty())
    value_["devices"].fail("this lists no device. Add one, or remove the key.");
  if (given.size() > devices_max) {
    value_["devices"].fail(
        fmt::format("a bench has at most {} devices. Split it into several.", devices_max));
  }
  std::vector<DeviceEntry> listed;
  listed.reserve(given.size());
  for (const engine::Value& each : given) listed.push_back(read_listed_device(each, catalogue_->drivers));
  for (const Driver& driver : catalogue_->drivers) {
    // A short form that is left out gives its default device, unless one with that interface is listed.
    const auto takes_its_place = [&](const DeviceEntry& each) {
      return each.driver->interface == driver.interface;
    };
    if (driver.has_short_form &&
        (value_[driver.interface].given() || std::ranges::none_of(listed, takes_its_place))) {
      add_device({.name = driver.interface, .driver = &driver, .keys = value_[driver.interface]}, false);
    }
    for (const DeviceEntry& entry : listed) {
      if (entry.driver == &driver) add_device(entry, true);
    }
  }
}

void BenchFile::add_device(DeviceEntry entry, bool listed) {
  std::optional<DeviceTraits> traits = entry.driver->describe(entry, *this);
  if (!traits && !listed) return;
  if (!traits) {
    entry.address().fail(fmt::format("the device '{}' is nowhere. Give its `{}`, or remove it.", entry.name,
                                     entry.driver->address_key));
  }
  for (const DeviceEntry& other : devices_) {
    if (engine::same_word(other.name, entry.name)) {
      value_["devices"][entry.name].fail(
          fmt::format("the key `{0}` is short for a device named '{0}'. Give this one another name.",
                      engine::lower_case(entry.name)));
    }
    if (is_real_address(entry.address()) && other.address().is(entry.address().text())) {
      entry.address().fail(fmt::format("the device '{}' has this address. Give each its own.", other.name));
    }
  }
  entry.traits = std::move(*traits);
  entry.traits.capabilities.insert(entry.traits.capabilities.begin(), entry.driver->interface);
  if (listed) entry.traits.capabilities.push_back("device:" + engine::lower_case(entry.name));
  devices_.push_back(std::move(entry));
}

std::vector<const DeviceEntry*> BenchFile::devices(std::string_view interface) const {
  std::vector<const DeviceEntry*> fitting;
  for (const DeviceEntry& entry : devices_) {
    if (entry.driver->interface == interface) fitting.push_back(&entry);
  }
  return fitting;
}

const DeviceEntry* BenchFile::find_device(std::string_view interface, std::string_view name) const {
  const std::vector<const DeviceEntry*> fitting = devices(interface);
  if (name.empty() && fitting.size() == 1) return fitting.front();
  const auto named = std::ranges::find_if(fitting, [&](const DeviceEntry* entry) {
    return engine::same_word(entry->name, name.empty() ? interface : name);
  });
  return named == fitting.end() ? nullptr : *named;
}

const DeviceEntry& BenchFile::device(std::string_view interface, std::string_view name) const {
  if (const DeviceEntry* found = find_device(interface, name)) return *found;
  const Driver& driver = catalogue_->drivers.at(
      std::ranges::find(catalogue_->drivers, interface, &Driver::interface) - catalogue_->drivers.begin());
  std::vector<std::string> names;
  for (const DeviceEntry* entry : devices(interface)) names.push_back(entry->name);
  if (names.empty()) {
    fail(errors::not_on_bench, "This bench has no {}. Name its {} under `{}` in the bench file.", driver.noun,
         driver.has_short_form ? driver.address_key : "driver",
         driver.has_short_form ? interface : "devices");
  }
  fail(errors::not_on_bench, "This bench has {}. Name one, by `device` in a step or by --device: {}.",
       name.empty() ? "more than one " + driver.noun
                    : fmt::format("no {} named {}", driver.noun, engine::quote(name)),
       engine::joined(names));
}

}  // namespace cellbench::bench
