#include "daemon/service/server/bench_plan.hpp"

#include <algorithm>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/run/run.hpp"
#include "daemon/host/http/message.hpp"
#include "daemon/service/server/job.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::server {
namespace {

BenchPlan plan_of(const engine::Catalogue& catalogue, BenchText source) {
  bench::BenchFile file = source.parse(catalogue);
  return {.source = std::move(source),
          .file = file,
          .name = file.name(),
          .capabilities = file.capabilities(),
          .shared_lock = file["lock"].present() ? file["lock"].text() : ""};
}

void refuse_twins(const BenchPlan& one, const BenchPlan& other) {
  if (one.name == other.name) {
    fail(errors::bad_usage, "{} and {} are both named '{}'. Give each bench its own `name`.", one.source.path,
         other.source.path, one.name);
  }
  if (!one.shared_lock.empty() && one.shared_lock == other.shared_lock) return;
  for (const bench::DeviceEntry* reader : one.file.devices("reader")) {
    const std::string& adapter = reader->address().text();
    for (const bench::DeviceEntry* twin : other.file.devices("reader")) {
      if (adapter.find('/') == std::string::npos || !twin->address().is(adapter)) continue;
      fail(errors::bad_usage, "{} and {} both use {}. Give them the same `lock`, so that they take turns.",
           one.source.path, other.source.path, adapter);
    }
  }
}

bool provides(const BenchPlan& bench, const std::vector<std::string>& required) {
  return std::ranges::all_of(required, [&](const std::string& wanted) {
    return std::ranges::any_of(bench.capabilities,
                               [&](const std::string& each) { return engine::same_word(each, wanted); });
  });
}

[[noreturn]] void refuse_misfit(const std::vector<BenchPlan>& benches, const std::string& name,
                                const std::vector<std::string>& required) {
  std::string offer;
  for (const BenchPlan& bench : benches) {
    offer += fmt::format("{}{} ({})", offer.empty() ? "" : "; ", bench.name,
                         engine::joined(bench.capabilities, ", "));
  }
  http::refuse(http::Status::unprocessable, errors::no_bench_fits,
               "this server has no bench{}{}. It has: {}.",
               name.empty() ? "" : " named " + engine::quote(name),
               required.empty() ? "" : " with " + engine::joined(required, " and "), offer);
}

}  // namespace

bench::BenchFile BenchText::parse(const engine::Catalogue& catalogue) const {
  return bench::BenchFile(catalogue,
                          engine::parse_document(text, path, std::filesystem::path(path).parent_path()));
}

std::vector<BenchPlan> plan_benches(const Settings& settings) {
  std::vector<BenchPlan> benches;
  benches.reserve(settings.bench_files.size() + settings.virtual_benches);
  for (const std::filesystem::path& path : settings.bench_files) {
    benches.push_back(
        plan_of(*settings.catalogue, {path.string(), read_file(path, engine::document_bytes_max)}));
  }
  for (std::size_t number = 1; number <= settings.virtual_benches; ++number) {
    const std::string name = settings.virtual_benches == 1 ? "virtual" : fmt::format("virtual-{}", number);
    benches.push_back(plan_of(*settings.catalogue, {"the built-in bench", "name: " + name}));
  }
  for (std::size_t i = 0; i < benches.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) refuse_twins(benches[j], benches[i]);
  }
  std::ranges::stable_sort(benches, {}, [](const BenchPlan& each) { return each.capabilities.size(); });
  return benches;
}

JobSpec health_check_spec(const Settings& settings) {
  if (settings.health_check.empty())
    return {.scenarios = {"health.yaml"}, .files = {{"health.yaml", "steps: [field_off]"}}};
  JobSpec spec{.scenarios = {settings.health_check.string()}};
  spec.collect_files(*settings.catalogue);
  return spec;
}

std::vector<std::string> fitting_benches(const std::vector<BenchPlan>& benches,
                                         const std::vector<engine::Scenario>& scenarios,
                                         const std::string& name, const std::vector<std::string>& required) {
  std::vector<const BenchPlan*> best;
  std::ptrdiff_t most = 0;
  for (const BenchPlan& bench : benches) {
    if ((!name.empty() && bench.name != name) || !provides(bench, required)) continue;
    const std::ptrdiff_t runs = std::ranges::count_if(scenarios, [&](const engine::Scenario& each) {
      return provides(bench, each.requirements) && (each.setup.children.empty() || bench.file.is_virtual());
    });
    if (runs > most) best.clear();
    most = std::max(most, runs);
    if (runs == most) best.push_back(&bench);
  }
  if (best.empty()) refuse_misfit(benches, name, required);
  bench::check_on_bench(scenarios, best.front()->file);
  return mapped(best, &BenchPlan::name);
}

}  // namespace cellbench::server
