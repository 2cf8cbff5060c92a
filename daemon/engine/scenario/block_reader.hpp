// Lists of steps, and the blocks in them: repeat, sweep and include.
#pragma once

#include <initializer_list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "daemon/engine/scenario/parameters.hpp"
#include "daemon/engine/scenario/scenario.hpp"

namespace cellbench::engine {

/// Refuses a document that is no map, or is written in a later version of the language.
void check_scenario_shape(const Node& document);
/// The value of `steps`, which must be there.
const Node& steps_of(const Node& document);

/// Reads a step proper, with the keys beside it. `item` has its parameters substituted. With `type`, the
/// step need not be in the catalogue.
Step read_step(const Node& item, const Catalogue& catalogue, const bench::BenchFile* bench = nullptr,
               const StepType* type = nullptr);
/// Reads the keys that steps and blocks share.
void read_flow(const Value& keys, Step& step);
/// Gives the entries of the key `background`. A name is short for `{device: NAME}`.
std::vector<Node> background_entries(const Node& given);
/// Reads the key `repeat`, which may be absent.
std::optional<Repetition> read_repetition(const Value& repeat);

/// Reads each file once, so that what runs is what was checked.
class IncludedFiles {
 public:
  const Node& load(const Value& name, const std::filesystem::path& path);

 private:
  std::mutex mutex_;  ///< Several threads may run one scenario.
  std::map<std::string, Node> documents_;
  ParseBudget budget_;
};

/// What a place in a file can see. A sweep keeps a copy, to read its steps again for each point.
struct Scope {
  const Catalogue* catalogue = nullptr;
  std::shared_ptr<const Parameters> parameters;
  std::shared_ptr<IncludedFiles> included;
  std::vector<std::string> files;  ///< The scenario's, then each that was included to get here.
  std::vector<Node> background;    ///< These are the entries of the enclosing blocks.
  std::shared_ptr<const std::vector<Override>> overrides;  ///< These hold the answers to prompts.
  std::size_t depth = 0;                                   ///< Of blocks.
};

class BlockReader {
 public:
  BlockReader(Scope scope, ParseBudget& budget) : scope_(std::move(scope)), budget_(budget) {}

  /// `given` is a list of steps as it was written.
  std::vector<Step> read(const Node& given);

  /// Reads `setup`, `teardown` and `teardown_timeout` of a block or a scenario.
  void read_setup(const Node& item, const Value& keys, Step& block);

  /// With parameters substituted; of a map, optionally without some keys.
  Node substituted(Node node);
  Node substituted(const Node& map, std::initializer_list<std::string_view> without);

 private:
  Node expanded(const Node& scalar);
  Node with_background(Node item);
  Step read_item(const Node& item);
  Node with_expressions(Node item) const;
  Step read_proper(const Node& item, const StepType* type = nullptr);
  Step read_block(const Node& item);
  Step read_search_result(const Node& item, const Sweep& sweep);
  std::shared_ptr<const Swept<std::vector<Step>>> read_sweep(const Node& item, Sweep sweep);
  void read_include(const Value& keys, Step& block);

  Scope scope_;
  ParseBudget& budget_;
  /// Of items, shared with the readers of included files.
  std::shared_ptr<std::size_t> count_ = std::make_shared<std::size_t>(0);
};

}  // namespace cellbench::engine
