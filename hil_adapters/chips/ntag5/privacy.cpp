#include "hil_adapters/chips/ntag5/privacy.hpp"

#include "hil_adapters/chips/iso15693/commands.hpp"
#include "hil_adapters/chips/ntag5/codes.hpp"

namespace cellbench::ntag5 {

bool pick_random_uids(iso15693::Transceiver& reader) {
  iso15693::Exchange exchange;
  iso15693::prepare(exchange, iso15693::Target::unaddressed(), code::pick_random_id, ByteView(), 0);
  // The data sheet does not say how soon the reply comes.
  exchange.reply_delay_limit = iso15693::write_time_limit;
  reader.run_one(exchange);
  // Several replies may collide, which some readers take for silence.
  return exchange.outcome != iso15693::Outcome::no_reply || !reader.can(iso15693::Ability::collisions);
}

}  // namespace cellbench::ntag5
