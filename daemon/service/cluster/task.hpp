// What goes through srun's standard input and output.
//
// The node speaks first, and gets its task only then, as one line of JSON. So a job that the node never
// greeted has certainly not run. Its lines are `line_mark` and a JSON object, whose `event` is:
//   hello {format, node, job}    started {bench, folder}    file {name, private, base64, last}
//   end {stopped, verdict, exit_status, source, code, message}
// The end of its input stops the run, as Ctrl-C would.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/faults/campaign/campaign.hpp"
#include "daemon/service/server/job_limits.hpp"
#include "daemon/service/server/job_spec.hpp"

namespace cellbench::cluster {

using http::Json;

inline constexpr int wire_format = 1;
inline constexpr std::string_view line_mark = "@cellbench ";

struct Task {
  server::JobSpec spec;
  /// For a run: which of the node's benches will do.
  std::string bench_name;
  std::vector<std::string> required;
  server::JobLimits limits;
  /// For a campaign's shard. `own_bench` names and holds the files of its bench, if that is not the built-in
  /// one.
  std::optional<campaign::Settings> shard;
  server::JobSpec own_bench;

  Json json() const;
  /// Fails with `bad_request`.
  static Task read(const Json& object);
};

}  // namespace cellbench::cluster
