#include "daemon/service/cluster/task.hpp"

namespace cellbench::cluster {

Json Task::json() const {
  Json object = Json::object({{"order", spec.json()}, {"bench", bench_name}, {"requires", required}});
  // The defaults are left out, since a node of release 0.1.0 refuses these members.
  const server::JobLimits usual;
  if (limits.memory_bytes != usual.memory_bytes) object.add("memory_bytes", limits.memory_bytes);
  if (limits.disk_bytes != usual.disk_bytes) object.add("disk_bytes", limits.disk_bytes);
  if (!shard) return object;
  Json kinds = Json::array();
  for (const faults::Kind kind : shard->kinds) kinds.add(faults::info(kind).name);
  object.add("own_bench", own_bench.json());
  object.add("shard", Json::object({{"kinds", kinds},
                                    {"walk", shard->walk},
                                    {"mixes", shard->mixes},
                                    {"number", shard->shard},
                                    {"count", shard->shard_count},
                                    {"jobs", shard->jobs}}));
  return object;
}

Task Task::read(const Json& object) {
  constexpr std::size_t count_max = 512;
  constexpr std::size_t size_max = 4096;
  const http::Members members(
      object, {"order", "bench", "requires", "memory_bytes", "disk_bytes", "own_bench", "shard"});
  Task task{.spec = server::JobSpec::read(object["order"]),
            .bench_name = members.text("bench", size_max),
            .required = members.texts("requires", count_max, size_max)};
  task.limits = {members.integer("memory_bytes", task.limits.memory_bytes, 0, INT64_MAX),
                 members.integer("disk_bytes", task.limits.disk_bytes, 0, INT64_MAX)};
  if (object["shard"].is_null()) return task;
  if (task.spec.scenarios.size() != 1) fail(errors::bad_request, "a campaign takes one scenario.");
  const http::Members given(object["shard"], {"kinds", "walk", "mixes", "number", "count", "jobs"});
  const std::int64_t count = given.integer("count", 1, 1, campaign::shards_max);
  campaign::Settings settings{.walk = given.flag("walk"),
                              .mixes = static_cast<std::uint64_t>(given.integer("mixes", 0, 0, INT64_MAX)),
                              .seed = task.spec.seed,
                              .shard = static_cast<std::uint64_t>(given.integer("number", 1, 1, count)),
                              .shard_count = static_cast<std::uint64_t>(count),
                              .jobs = static_cast<unsigned>(given.integer("jobs", 1, 1, count_max))};
  for (const std::string& name : given.texts("kinds", count_max, size_max)) {
    const auto kind = faults::kind_named(name);
    if (!kind) fail(errors::bad_request, "this node knows no fault '{}'. Upgrade its cellbench.", name);
    settings.kinds.push_back(*kind);
  }
  task.shard = std::move(settings);
  task.own_bench = server::JobSpec::read(object["own_bench"]);
  return task;
}

}  // namespace cellbench::cluster
