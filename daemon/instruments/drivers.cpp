#include "daemon/instruments/drivers.hpp"

#include <array>

#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/instrument.hpp"

namespace cellbench::embedded {
std::string_view keysight_34461a();
std::string_view keysight_e36313a();
std::string_view rigol_dp832();
std::string_view siglent_spd3303x();
std::string_view watlow_f4();
std::string_view watlow_f4t();
std::string_view watlow_f4t_cascade();
std::string_view ppk2();
}  // namespace cellbench::embedded

namespace cellbench::instruments {
namespace {

struct Model {
  const char* driver;
  const char* help;
  const ProtocolType& (*protocol)();
  std::string_view (*file)() = nullptr;
  const char* twin = nullptr;  ///< The default is the driver's name.
  sim::TwinSetup::Map map = sim::TwinSetup::Map::map1;
};

constexpr auto instrument_models = std::to_array<Model>({
    {"scpi", "Any instrument that speaks SCPI.", scpi_protocol},
    {"keysight-34461a", "A multimeter.", scpi_protocol, embedded::keysight_34461a},
    {"keysight-e36313a", "One channel of a supply.", scpi_protocol, embedded::keysight_e36313a},
    {"rigol-dp832", "One channel of a supply.", scpi_protocol, embedded::rigol_dp832},
    {"siglent-spd3303x", "One channel of a supply.", scpi_protocol, embedded::siglent_spd3303x},
    {"modbus", "Any instrument that speaks Modbus TCP or RTU.", modbus_protocol},
    {"watlow-f4", "A chamber's controller.", modbus_protocol, embedded::watlow_f4},
    {"watlow-f4t", "A chamber's controller, in data map 1.", modbus_protocol, embedded::watlow_f4t},
    {"watlow-f4t-map2", "A chamber's controller, in data map 2.", modbus_protocol, embedded::watlow_f4,
     "watlow-f4t", sim::TwinSetup::Map::map2},
    {"watlow-f4t-cascade", "A chamber's controller with a cascade loop.", modbus_protocol,
     embedded::watlow_f4t_cascade, "watlow-f4t", sim::TwinSetup::Map::cascade},
    {"ppk2", "Nordic's Power Profiler Kit II.", ppk2_protocol, embedded::ppk2},
});

const Model& model_of(const bench::DeviceEntry& entry) {
  return *find_item(instrument_models, entry.driver->keys.name, &Model::driver);
}

engine::Node lab_description(const engine::Value& path) {
  engine::Node file = engine::parse_document(path.content(engine::document_bytes_max), path.path().string());
  if (!file.is_map()) file.position.fail("a description holds keys such as `readings` and `settings`.");
  for (const char* key : {"at", "description"}) {
    if (const engine::Node* found = file.find(key))
      found->key_position.fail(fmt::format("`{}` belongs in the bench file. Move it there.", key));
  }
  return file;
}

std::optional<bench::DeviceTraits> describe_instrument(const bench::DeviceEntry& entry,
                                                       const bench::BenchFile& /*file*/) {
  const std::unique_ptr<const Description> description = description_of(entry);
  protocol_of(entry).check(*description);
  // A twin asks for simulated time, which a real reader overrules. An instrument has no say in what is
  // trusted.
  if (!description->is_real()) return bench::DeviceTraits{.time = bench::DeviceTraits::Time::simulated};
  const engine::Value& keys = description->keys;
  const bool feeds_bench = &protocol_of(entry) == &ppk2_protocol() && keys["feeds_bench"].boolean();
  return bench::DeviceTraits{.equipment = true, .opens_first = feeds_bench || keys.has("follow")};
}

}  // namespace

std::unique_ptr<const Description> description_of(const bench::DeviceEntry& entry) {
  const Model& model = model_of(entry);
  engine::Node keys = entry.written;
  if (entry.keys.has("description")) keys = overlay(lab_description(entry.keys["description"]), keys);
  if (model.file != nullptr)
    keys = overlay(engine::parse_document(model.file(), fmt::format("the driver {}", model.driver)), keys);
  return std::make_unique<const Description>(check(keys, entry.driver->keys));
}

const ProtocolType& protocol_of(const bench::DeviceEntry& entry) { return model_of(entry).protocol(); }

std::unique_ptr<sim::Twin> twin_of(const bench::DeviceEntry& entry, const Description& description,
                                   std::shared_ptr<sim::LabWorld> world) {
  const Model& model = model_of(entry);
  if (model.file == nullptr) return model.protocol().plain_twin(description);
  sim::TwinSetup setup{.model = model.twin != nullptr ? model.twin : model.driver, .map = model.map};
  if (model.protocol == modbus_protocol) {
    setup.modbus_address = description.keys["address"].as<std::uint8_t>();
    setup.low_word_first = description.keys["word_order"].is("low_first");
    setup.needs_event = !description.enable.empty();
  }
  return sim::make_twin(setup, std::move(world));
}

std::vector<bench::Driver> instrument_drivers() {
  return mapped(instrument_models, [](const Model& model) {
    const char* family = find_item(instrument_models, model.protocol, &Model::protocol)->driver;
    return bench::Driver{.keys = engine::schema::object(model.driver, model.help, model.protocol().keys),
                         .keys_like = std::string_view(family) == model.driver ? "" : family,
                         .interface = std::string(Instrument::interface),
                         .noun = "lab instrument",
                         .describe = describe_instrument,
                         .open = [](const bench::DeviceEntry& entry, bench::Bench& bench) {
                           return std::make_unique<Instrument>(entry, bench);
                         }};
  });
}

}  // namespace cellbench::instruments
