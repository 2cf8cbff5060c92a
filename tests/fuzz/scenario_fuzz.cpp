// Any bytes are a scenario, a bench file, or refused as bad input. What follows a line "---8<---" is the file
// part.yaml. No file of the host is read, and nothing is run.
#include <cstdlib>

#include "daemon/cli/run_options.hpp"
#include "daemon/engine/run/run.hpp"

namespace {

template <typename Read>
void expect_read_or_refused(const Read& read) {
  try {
    read();
  } catch (const cellbench::Error& error) {
    if (error.code().blame != cellbench::Blame::input) std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace cellbench;
  constexpr std::string_view divider = "---8<---\n";
  const std::string text(data, data + size);
  const std::size_t end = text.find(divider);
  const engine::SharedFiles files = engine::bundle_files(
      {{"main.yaml", text.substr(0, end)},
       {"part.yaml", end == std::string::npos ? "" : text.substr(end + divider.size())}});
  expect_read_or_refused([&] {
    bench::check_on_bench({engine::load_scenario("main.yaml", cli::catalogue(), {}, files)},
                          bench::BenchFile(cli::catalogue()));
  });
  expect_read_or_refused(
      [&] { bench::BenchFile(cli::catalogue(), engine::load_document("main.yaml", files)).capabilities(); });
  return 0;
}
