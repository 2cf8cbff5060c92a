#include "daemon/readout/steps/steps.hpp"
#include "hil_adapters/chips/ntag5/codes.hpp"

namespace cellbench::steps {
namespace {

/// Sits in the reader's path. It first notes the tag's AES replies, and later puts them in place of new ones.
class Eavesdropper final : public iso15693::Transceiver {
 public:
  explicit Eavesdropper(bench::AirInterceptor& air) : air_(air), below_(air.layer()) { air_.route(this); }
  Eavesdropper(const Eavesdropper&) = delete;
  Eavesdropper& operator=(const Eavesdropper&) = delete;
  ~Eavesdropper() override { air_.route(below_); }

  void start_replay() { replaying_ = true; }
  std::size_t recorded() const { return recording_.size(); }

  void field_on() override { below().field_on(); }
  void field_off() override { below().field_off(); }
  bool field_is_on() const override { return below().field_is_on(); }
  void run(std::span<iso15693::Exchange> exchanges) override {
    below().run(exchanges);
    for (iso15693::Exchange& exchange : exchanges) {
      if (exchange.request.size() < 2 || exchange.request[1] != ntag5::code::authenticate) continue;
      if (!replaying_) {
        if (iso15693::succeeded(exchange)) recording_.push_back(exchange.reply);
      } else if (replayed_ < recording_.size()) {
        exchange.outcome = iso15693::Outcome::ok;
        exchange.reply = recording_[replayed_++];
      }
    }
  }

 private:
  iso15693::Transceiver& below() const { return below_ != nullptr ? *below_ : air_.direct(); }

  bench::AirInterceptor& air_;
  iso15693::Transceiver* below_;
  std::vector<Bytes> recording_;
  std::size_t replayed_ = 0;
  bool replaying_ = false;
};

void run_replay_authentication(StepContext& step) {
  Eavesdropper eavesdropper(reader_of(step).air());
  session_of(step).authenticate(named_uid(step));
  step.fact("recorded_replies", static_cast<double>(eavesdropper.recorded()));
  eavesdropper.start_replay();
  const readout::AuthenticatedTag tag = session_of(step).authenticate(named_uid(step));
  if (const auto& rejection = tag.verdict().rejection) throw Error(*rejection);
}

}  // namespace

StepType replay_authentication_step() {
  return {.name = "replay_authentication",
          .summary =
              "Records a tag's AES replies, then authenticates again with the recording in their place. A "
              "sound policy makes it fail with `aes_failed`.",
          .arguments = {uid_argument()},
          .needs = {"authenticate"},
          .undoes = {"harvest", "init_tag", "init_sensor"},
          .facts = {"recorded_replies"},
          .run = run_replay_authentication};
}

}  // namespace cellbench::steps
