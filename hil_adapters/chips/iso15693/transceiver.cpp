#include "hil_adapters/chips/iso15693/transceiver.hpp"

#include <array>

namespace cellbench::iso15693 {

std::string_view to_string(Outcome outcome) {
  constexpr std::array names{"not run",       "ok",     "no reply", "collision", "CRC error",
                             "framing error", "overrun"};
  return names.at(static_cast<std::size_t>(outcome));
}

void Transceiver::require(Ability ability, std::string_view purpose) const {
  constexpr std::array names{"a bare EOF", "collision detection", "field control", "time stamps"};
  if (can(ability)) return;
  fail(errors::reader_unable, "{} needs {}, which this reader lacks. Leave it out, or use another reader.",
       purpose, names.at(static_cast<std::size_t>(ability)));
}

}  // namespace cellbench::iso15693
