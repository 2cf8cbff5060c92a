#include "daemon/engine/bench/bench_file.hpp"

namespace cellbench::bench {

Section recovery_section() {
  return {.field = schema::object(
                       "recovery", "What to do when the bench itself fails.",
                       {schema::quantity("wait_for_adapter",
                                         "How long a step waits for an unplugged adapter. It then opens it "
                                         "again, authenticates again and goes on.",
                                         engine::Dimension::time, "0 s", "24 h")
                            .with_default("0 s")})
                       .with_default("{}"),
          .in_scenarios = true};
}

}  // namespace cellbench::bench
