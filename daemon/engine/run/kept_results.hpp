// The results that the expressions of a running file can name.
#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "daemon/engine/run/step_result.hpp"
#include "daemon/engine/values/expression.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode value_missing{"value_missing", Blame::device};
inline constexpr ErrorCode bad_value{"bad_value", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::engine {

/// A run keeps this many finished passes for the functions over a sweep.
inline constexpr std::size_t kept_passes_max = 20'000;

/// A name without a value fails with `value_missing`.
class KeptResults final : public NameScope {
 public:
  explicit KeptResults(const NamesUsed& used) : used_(used) {}

  /// One pass of a loop lasts as long as this. It starts without the results of the pass before.
  class InPass {
   public:
    InPass(KeptResults& results, const Sweep* sweep, std::size_t point);
    InPass(const InPass&) = delete;
    InPass& operator=(const InPass&) = delete;
    ~InPass() { results_.end_pass(); }

   private:
    KeptResults& results_;
  };

  const NamesUsed& used() const { return used_; }
  void keep(const std::string& id, KeptResult result);

  bool types_only() const override { return false; }
  Datum value(const std::string& name) override;
  void for_each_point(const std::vector<std::string>& names, const std::function<void()>& visit) override;
  void for_each_tag(const std::vector<std::string>& names,
                    const std::function<void(const std::string& uid)>& visit) override;

 private:
  struct Pass {
    std::string point;  ///< Messages name it so.
    std::map<std::string, KeptResult> results;
    std::map<std::string, Datum> variables;
    std::vector<Pass> finished;
    std::set<std::string> lost;  ///< These ids had more passes than are kept.
  };

  void end_pass();
  bool forget_unneeded(Pass& pass, std::size_t depth);
  void give_up(const Pass& pass, Pass& outer);
  const KeptResult* find(const std::string& id) const;
  const KeptResult& usable(const std::string& name) const;
  /// Returns whether any pass had the ids.
  bool visit_passes(const Pass& outer, const std::set<std::string>& ids, const std::function<void()>& visit);
  [[noreturn]] void refuse(const std::string& name, const std::string& why) const;

  const NamesUsed& used_;
  std::vector<Pass> open_ = std::vector<Pass>(1);
  std::vector<const Pass*> visited_;  ///< A function over a sweep is at these finished passes.
  std::string tag_;
  std::size_t kept_passes_ = 0;
};

}  // namespace cellbench::engine
