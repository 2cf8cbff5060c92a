#include "daemon/passport/end_system/passport.hpp"

namespace cellbench::gateway {

std::string_view Passport::chain_state() const {
  if (missing != 0) return "gaps";
  return count(tally::blocks) == 0 ? "empty" : "intact";
}

http::Json Passport::json() const {
  using http::Json;
  constexpr int passport_schema = 1;
  const auto list = [](const auto& items, const auto& convert) {
    Json array = Json::array();
    for (const auto& item : items) array.add(convert(item));
    return array;
  };
  Json whole = Json::object({{"schema", passport_schema},
                             {"unit", unit},
                             {"authority", fmt::format("{:08X}", authority)},
                             {"chain", chain_state()},
                             {"missing", missing}});
  for (const auto& [name, number] : tallies) whole.add(name, number);
  whole.add("lives", list(lives, [](const Life& each) {
              return Json::object({{"life", each.life},
                                   {"began_ms", each.began_ms},
                                   {"start", each.start},
                                   {"end", each.end},
                                   {"closed", each.closed}});
            }));
  whole.add("gaps", list(gaps, [](const Gap& each) {
              return Json::object({{"life", each.life}, {"first", each.first}, {"count", each.count}});
            }));
  whole.add("set_aside", list(set_aside, [](const SetAside& each) {
              return Json::object({{"reason", each.reason}, {"serial", each.serial}});
            }));
  whole.add("metadata", list(metadata, [](const Metadata& each) {
              return Json::object({{"serial", each.serial}, {"time_ms", each.time_ms}, {"text", each.text}});
            }));
  whole.add("faults", list(faults, [](const Fault& each) {
              return Json::object({{"kind", each.kind},
                                   {"samples", each.samples},
                                   {"first_ms", each.first_ms},
                                   {"last_ms", each.last_ms}});
            }));
  whole.add("assessments", list(assessments, [](const Assessment& each) { return each.json(); }));
  return whole;
}

}  // namespace cellbench::gateway
