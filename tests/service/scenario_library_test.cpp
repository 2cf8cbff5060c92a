#include "daemon/service/server/scenario_library.hpp"

#include <array>
#include <future>
#include <latch>

#include "hil_adapters/base/files.hpp"
#include "tests/support/features.hpp"
#include "tests/support/support.hpp"

namespace cellbench::server {
namespace {

TEST_CASE("submissions on two threads share the library, and load their scenarios at once", "[threads]") {
  const testing::TempDir folder;
  for (int i = 0; i < 10; ++i)
    write_file(folder / fmt::format("{}.yaml", i),
               fmt::format("name: number-{}\nsteps: [discover, field_off]", i));
  const engine::Catalogue catalogue{steps::add_readout};
  ScenarioLibrary library(catalogue, folder.path());
  std::latch both_there(2);
  const auto submit_all = [&] {
    both_there.arrive_and_wait();
    JobSpec spec;
    const Json offered = library.list();
    for (const Json& each : offered.items()) library.add_to(spec, each["path"].text());
    return JobSpec::read(spec.json()).load(catalogue);
  };
  auto other = std::async(std::launch::async, submit_all);
  const std::array loaded{submit_all(), other.get()};
  for (const auto& scenarios : loaded) {
    REQUIRE(scenarios.size() == 10);
    CHECK(scenarios.back().name == "number-9");
  }
}

}  // namespace
}  // namespace cellbench::server
