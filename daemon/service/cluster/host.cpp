#include "daemon/service/cluster/host.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <set>

#include "daemon/engine/files/words.hpp"
#include "hil_adapters/bus/mpsse_link.hpp"

namespace cellbench::cluster {
namespace {

bool fits_node_name(unsigned char letter) {
  return std::isalnum(letter) != 0 || letter == '-' || letter == '_' || letter == '.';
}

std::string place_of(const server::BenchPlan& bench) {
  return bench.shared_lock.empty() ? "bench " + bench.name : "lock " + bench.shared_lock;
}

}  // namespace

std::string this_node() {
  if (const char* name = std::getenv("SLURMD_NODENAME")) return name;
  std::array<char, 256> buffer{};
  gethostname(buffer.data(), buffer.size() - 1);
  const std::string name = buffer.data();
  return name.substr(0, name.find('.'));
}

std::string feature_of(std::string_view capability) {
  std::string feature;
  for (const unsigned char letter : engine::lower_case(capability)) {
    if (letter >= 0x80) {
      feature += fmt::format("{:02x}", letter);  // So that names in other scripts stay apart.
    } else {
      feature += std::isalnum(letter) != 0 ? static_cast<char>(letter) : '_';
    }
  }
  return feature;
}

std::string bench_feature(std::string_view bench) { return "bench_" + feature_of(bench); }

Host::Host(const engine::Catalogue& catalogue, std::string node, std::string_view folder)
    : node_(std::move(node)) {
  if (node_.empty() || !std::ranges::all_of(node_, fits_node_name)) {
    fail(errors::bad_usage, "{} is no node name. Use letters, digits, '-', '_' and '.'.",
         engine::quote(node_));
  }
  const std::filesystem::path place = engine::replaced(folder, "%n", node_);
  if (std::error_code absent; place.empty() || !is_directory(place, absent)) {
    fail(errors::bad_usage, "{} is no folder. Put the bench files of {} there, or pass --benches.",
         place.string(), node_);
  }
  server::Settings settings{.catalogue = &catalogue};
  settings.bench_files = engine::scenario_files({place.string()});
  settings.virtual_benches = 0;
  benches_ = server::plan_benches(settings);
}

std::size_t Host::places() const {
  std::set<std::string> all;
  for (const server::BenchPlan& bench : benches_) all.insert(place_of(bench));
  return all.size();
}

std::string Host::node_line(std::size_t cpus) const {
  std::set<std::string> features;
  for (const server::BenchPlan& bench : benches_) {
    features.insert(bench_feature(bench.name));
    for (const std::string& capability : bench.capabilities) features.insert(feature_of(capability));
  }
  return fmt::format("NodeName={} CPUs={} Gres={}:{} Features={}", node_, cpus, resource_name, places(),
                     fmt::join(features, ","));
}

std::string Host::resource_line() const {
  return fmt::format("NodeName={} Name={} Count={} Flags=CountOnly", node_, resource_name, places());
}

std::optional<bench::Lock> Host::claim(const server::BenchPlan& bench) const {
  try {
    return bench::Lock(fmt::format("slurm {} {}", node_, place_of(bench)));
  } catch (const Error& error) {
    if (error.code() != errors::adapter_busy) throw;
    return std::nullopt;
  }
}

}  // namespace cellbench::cluster
