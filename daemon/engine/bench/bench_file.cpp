#include "daemon/engine/bench/bench_file.hpp"

#include "hil_adapters/base/error.hpp"

namespace cellbench::bench {
namespace {

const std::vector<Section>& sections() {
  static const std::vector<Section> all = all_sections();
  return all;
}

}  // namespace

const engine::Schema& bench_declaration() {
  namespace schema = engine::schema;
  static const engine::Schema declaration = [] {
    std::vector<engine::Schema> keys{
        schema::integer("version", "The version of this format.", 1, 1).with_default("1"),
        schema::text("name", "What reports call the bench. The default is the file's name."),
        schema::text("lock",
                     "A further lock to hold during a run, for benches that share equipment. An adapter is "
                     "always locked."),
        schema::boolean(
            "configure_tags",
            "Whether `harvest` may put a tag into master mode, which rewrites its EEPROM and turns "
            "its wired side off. The default is true on the virtual bench only."),
    };
    for (const Section& section : sections()) keys.push_back(section.field);
    return schema::object("bench", "What is plugged in, and whom it trusts.", std::move(keys));
  }();
  return declaration;
}

std::vector<engine::Schema> scenario_sections() {
  std::vector<engine::Schema> fields;
  for (const Section& section : sections()) {
    if (section.in_scenarios) fields.push_back(section.field);
  }
  return fields;
}

void blame_on(const engine::Value& value, const std::function<void()>& check) {
  try {
    check();
  } catch (const Error& error) {
    fail(error.code(), "{}: {}", value.position().text(), error.what());
  }
}

BenchFile::BenchFile() : BenchFile(engine::parse_document("name: virtual", "the built-in bench")) {}

BenchFile::BenchFile(engine::Node document) : document_(std::move(document)) {
  if (const engine::Node* steps = document_.find("steps")) {
    steps->key_position.fail("a bench file has no steps. Is this a scenario, given to --bench by mistake?");
  }
  value_ = engine::check(document_, bench_declaration());
  for (const Section& section : sections()) {
    if (section.check) section.check(*this);
  }
}

BenchFile BenchFile::load(const std::filesystem::path& path) {
  engine::Node document = engine::load_document(path);
  // Its defaults would put the virtual bench in place of the hardware that was meant.
  if (document.is_null())
    document.position.fail("the bench file is empty. For the virtual bench, leave --bench out.");
  return BenchFile(std::move(document));
}

BenchFile BenchFile::with(const engine::Node& setup) const {
  return setup.children.empty() ? *this : BenchFile(engine::overlay(document_, setup));
}

std::string BenchFile::name() const {
  if (value_.has("name")) return value_["name"].text();
  const auto& origin = document_.position.origin;
  return origin ? std::filesystem::path(origin->name).stem().string() : "bench";
}

std::vector<std::string> BenchFile::capabilities() const {
  std::vector<std::string> all{is_virtual() ? "virtual" : "hardware"};
  for (const Section& section : sections()) {
    if (!section.provides) continue;
    for (std::string& capability : section.provides(*this)) all.push_back(std::move(capability));
  }
  return all;
}

bool BenchFile::is_virtual() const { return value_["reader"]["adapter"].is("virtual"); }

}  // namespace cellbench::bench
