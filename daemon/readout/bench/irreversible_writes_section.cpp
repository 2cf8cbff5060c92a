#include "daemon/readout/bench/sections.hpp"

#include <algorithm>

namespace cellbench::bench {

bool allows_irreversible_writes(const BenchFile& file, std::optional<iso15693::Uid> uid) {
  if (file.is_virtual()) return true;
  return uid && std::ranges::any_of(file["irreversible_writes"].items(), [&](const engine::Value& listed) {
           return std::ranges::equal(listed.bytes(), uid->printed());
         });
}

Section irreversible_writes_section() {
  return {.field = schema::list(
                       "irreversible_writes",
                       "The tags that a scenario may change for good: signature, locks, passwords, privacy "
                       "mode. On the virtual bench it may change any.",
                       schema::uid())
                       .with_default("[]")};
}

}  // namespace cellbench::bench
