#include "daemon/engine/bench/bench_file.hpp"

namespace cellbench::bench {

Section planted_bugs_section() {
  namespace schema = engine::schema;
  return {
      .field =
          schema::list(
              "planted_bugs", "Safeguards to take out, to prove that a test notices. Virtual bench only.",
              schema::choice({}, {}, {"no_status_check", "no_second_authentication", "no_field_off_guard"}))
              .with_default("[]"),
      .check =
          [](const BenchFile& file) {
            if (file.is_virtual() || file["planted_bugs"].items().empty()) return;
            file["planted_bugs"].fail("bugs can be planted on the virtual bench only. Remove this key.");
          },
      .in_scenarios = true};
}

}  // namespace cellbench::bench
