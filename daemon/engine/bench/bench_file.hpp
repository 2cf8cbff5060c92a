// Bench files: what is plugged in, and whom it trusts.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "daemon/engine/files/value.hpp"

namespace cellbench::bench {

class BenchFile;

/// One top-level key of a bench file.
struct Section {
  engine::Schema field;
  /// Optional: refuses, with Value::fail, what the declaration cannot.
  std::function<void(const BenchFile&)> check;
  /// Whether a scenario may carry this key too, to be laid over a virtual bench's.
  bool in_scenarios = false;
  /// Optional: the capabilities that the section gives a bench.
  std::function<std::vector<std::string>(const BenchFile&)> provides;
};

/// One for each file NAME_section.cpp in this folder.
std::vector<Section> all_sections();

/// The declaration of a whole bench file.
const engine::Schema& bench_declaration();
/// The sections that a scenario may carry.
std::vector<engine::Schema> scenario_sections();

/// Runs a driver's own check of a value, and puts the value's place before the message of its Error.
void blame_on(const engine::Value& value, const std::function<void()>& check);

/// A checked bench file. Whatever makes one fails with `bad_file`, and touches no hardware.
class BenchFile {
 public:
  /// The built-in virtual bench.
  BenchFile();
  explicit BenchFile(engine::Node document);
  static BenchFile load(const std::filesystem::path& path);

  /// With a scenario's own sections laid over it.
  BenchFile with(const engine::Node& setup) const;

  const engine::Value& operator[](std::string_view key) const { return value_[key]; }
  const engine::Node& document() const { return document_; }
  /// As given, or else the file's name.
  std::string name() const;
  bool is_virtual() const;
  /// `virtual` or `hardware`, and what the sections provide.
  std::vector<std::string> capabilities() const;

 private:
  engine::Node document_;
  engine::Value value_;
};

}  // namespace cellbench::bench
