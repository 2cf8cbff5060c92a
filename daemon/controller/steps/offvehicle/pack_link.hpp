// This is the reader's side of the pass-through protocol.
#pragma once

#include <map>

#include "daemon/controller/offvehicle/readout.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode offvehicle_silent{"offvehicle_silent", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::steps {

namespace offvehicle = firmware::offvehicle;

/// This CONFIG_1 selects I2C slave mode, SRAM, and pass-through from NFC, also when harvesting.
inline constexpr std::uint8_t listening_config_1 = 0x8B;
/// With this ED_CONFIG, ED goes low once the reader has filled SRAM.
inline constexpr std::uint8_t listening_event = 0x04;
/// Returns whether blocks 37h and 3Dh make a tag start in pass-through mode, listening to the reader.
bool starts_listening(const ntag5::Configuration& configuration);

/// A link carries one step's requests to a controller through its tag. It finds, authenticates and powers the
/// tag, and does so again whenever it has lost it.
class PackLink {
 public:
  struct Answer {
    offvehicle::Challenge challenge{};
    offvehicle::Outcome outcome{};
    Bytes body;
  };
  struct Figures {
    unsigned pages = 0;
    unsigned resumes = 0;  ///< The tag was lost and found again this many times.
    bool powered_by_field = false;
    /// These count the pages that directly followed another, and sum the times from page end to page end.
    unsigned streamed_pages = 0;
    Duration streaming{};
  };

  /// Declares the step's arguments `uid` and `timeout`.
  static std::vector<engine::Schema> arguments();
  /// Sends nothing.
  explicit PackLink(StepContext& step);

  /// Fails once nothing new has come for `timeout`: with the tag's error, or else with `offvehicle_silent`.
  Answer ask(offvehicle::Operation operation, ByteView arguments = {});
  const Figures& figures() const { return figures_; }

 private:
  /// A transfer holds one answer, as far as it has come.
  struct Transfer {
    offvehicle::Request request;
    std::map<std::uint8_t, Bytes> pages;
    std::size_t page_count = 0;
    std::uint16_t answer_id = 0;
    unsigned restarts = 0;
    Duration deadline{};
    std::optional<Duration> page_ended;
    unsigned idle_polls = 0;
    /// This many more polls must find the tag listening before the request goes out again.
    unsigned polls_until_request = 0;
  };

  iso15693::Uid find_tag();
  ntag5::Tag& connect();
  void advance(Transfer& transfer, ntag5::Tag& chip);
  void take_page(Transfer& transfer, ByteView bytes);
  void recover(const Error& error);

  StepContext& step_;
  bench::Bench& bench_;
  const Duration timeout_;
  std::optional<iso15693::Uid> uid_;
  std::optional<readout::AuthenticatedTag> tag_;
  bool was_connected_ = false;
  // Both cover the time since the last page or request went through.
  unsigned mishaps_ = 0;
  std::optional<Error> last_mishap_;
  Figures figures_;
};

}  // namespace cellbench::steps
