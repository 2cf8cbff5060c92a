// All that scenario and bench files may use. Features fill it, and the engine knows them only through it.
#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/engine/step.hpp"

namespace cellbench::engine {

/// Loaded files point into it, so it must outlive them.
struct Catalogue {
  using Feature = void(Catalogue&);

  /// Starts with the engine's own step and keys, and lets each feature add to them.
  explicit Catalogue(std::initializer_list<Feature*> features);
  Catalogue(const Catalogue&) = delete;
  Catalogue& operator=(const Catalogue&) = delete;

  /// Steps that work on a device with one of `interfaces` get the argument `device`, which names it.
  void add_steps(std::vector<StepType> more, const std::vector<std::string>& interfaces = {});

  std::vector<StepType> steps;
  BackgroundType background;
  std::vector<bench::Section> sections;
  std::vector<bench::Driver> drivers;
  /// Capabilities beyond those that steps require, to catch slips in `requires`. "action:" is a family.
  std::vector<std::string> capabilities{"device:"};
  /// What `expect_failure` may name: at first, the codes of docs/errors.md.
  std::vector<std::string> error_codes;
  /// The top level of a bench file, made from the sections and the drivers once the features have run.
  Schema bench_keys;
};

/// These give a Markdown reference: of every step, and of the keys of a bench file and its drivers.
std::string markdown_reference(const Catalogue& catalogue);
std::string bench_reference(const Catalogue& catalogue);
/// These give the JSON Schema of a scenario file and of a bench file.
std::string json_schema(const Catalogue& catalogue);
std::string bench_json_schema(const Catalogue& catalogue);

}  // namespace cellbench::engine
