// These bench keys say what sampling draws, and how long it waits for a lost adapter.
#include "daemon/engine/bench/bench_file.hpp"

namespace cellbench::bench {

Section power_section() {
  constexpr auto power = engine::Dimension::power;
  return {.field = schema::object(
              "power", "What the reader draws, as you have measured it. With it, `measure` estimates energy.",
              {schema::quantity("field_on", "With the field on, which includes what the tags take.", power,
                                "0 W", "100 W")
                   .required(),
               schema::quantity("field_off", "With the field off.", power, "0 W", "100 W").required()}),
          .in_scenarios = true,
          .provides = [](const BenchFile& file) {
            return file["power"].present() ? std::vector<std::string>{"power"} : std::vector<std::string>{};
          }};
}

Section recovery_section() {
  return {.field = schema::object("recovery", "What to do when the bench itself fails.",
                                  {schema::quantity("wait_for_adapter",
                                                    "How long a step waits for an unplugged adapter. It then "
                                                    "opens it again, authenticates again and goes on.",
                                                    engine::Dimension::time, "0 s", "24 h")
                                       .with_default("0 s")})
                       .with_default("{}"),
          .in_scenarios = true};
}

}  // namespace cellbench::bench
