#include <map>

#include "daemon/readout/steps/steps.hpp"
#include "hil_adapters/chips/ntag5/privacy.hpp"

namespace cellbench::steps {
namespace {

/// Whether the tag does what a stranger asks. A refusal or silence is an answer; a damaged frame is not.
bool obeys_stranger(const std::function<void()>& request) {
  try {
    request();
    return true;
  } catch (const Error& error) {
    const ErrorCode code = error.code();
    if (code != errors::tag_refused && code != errors::tag_silent && code != errors::tag_lost &&
        code != errors::tag_reset) {
      throw;
    }
    return false;
  }
}

std::vector<iso15693::Uid> uids_shown_to_stranger(bench::ReaderDevice& reader) {
  ntag5::pick_random_uids(reader.air());
  return iso15693::inventory(reader.air()).uids;
}

void run_snoop(StepContext& step) {
  bench::ReaderDevice& reader = reader_of(step);
  readout::Field& field = session_of(step).field();
  field.require_not_shut_down();
  const auto offset = step.args()["offset"].as<std::size_t>();
  const auto visits = step.args()["visits"].as<std::uint64_t>();
  std::map<iso15693::Uid, std::uint64_t> sightings;
  for (std::uint64_t visit = 0; visit < visits; ++visit) {
    step.checkpoint();
    field.off();
    reader.air().field_on();
    const std::vector<iso15693::Uid> uids = uids_shown_to_stranger(reader);
    std::size_t readable = 0;
    for (const iso15693::Uid uid : uids) {
      ++sightings[uid];
      ntag5::Tag tag(reader.air(), step.bench().clock(), uid, ntag5::Addressing::addressed);
      if (obeys_stranger([&] { tag.read_memory(offset, 1); })) ++readable;
    }
    step.metric("tags").add(visit, static_cast<double>(uids.size()));
    step.metric("readable").add(visit, static_cast<double>(readable));
  }
  field.off();

  std::vector<std::string> recognised;
  for (const auto& [uid, count] : sightings) {
    if (count == visits && uid != ntag5::privacy_uid) recognised.push_back(uid.to_string());
  }
  step.metric("recognised").add(0, static_cast<double>(recognised.size()));
  step.fact("recognised_uids", recognised);
}

}  // namespace

StepType snoop_step() {
  return {
      .name = "snoop",
      .summary =
          "Acts as a stranger's reader, which has no secrets: finds the tags and tries to read them. It "
          "writes nothing, and turns the field off.",
      .arguments =
          {schema::integer("visits", "How often, with the field off in between.", 2, 1000).with_default("3"),
           schema::integer("offset", "The byte of user memory to try.", 0, ntag5::memory_size - 1)
               .with_default("0")},
      .metrics = {{"tags", "", "How many UIDs answered, at each visit."},
                  {"readable", "", "How many tags let that byte be read, at each visit."},
                  {"recognised", "",
                   "How many showed the same UID of their own at every visit, and so can be tracked."}},
      .undoes = whole_sequence(),
      .facts = {"recognised_uids"},
      .run = run_snoop};
}

}  // namespace cellbench::steps
