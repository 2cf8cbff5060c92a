// The checker opens a secure log's records as they come, and names what is wrong with them.
#pragma once

#include <map>
#include <string>

#include "daemon/controller/logs/blocks.hpp"
#include "daemon/controller/logs/serial_set.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode block_altered{"block_altered", Blame::device};
inline constexpr ErrorCode block_replayed{"block_replayed", Blame::device};
inline constexpr ErrorCode block_reordered{"block_reordered", Blame::device};
inline constexpr ErrorCode block_missing{"block_missing", Blame::device};
inline constexpr ErrorCode log_cut_off{"log_cut_off", Blame::device};
inline constexpr ErrorCode log_key_unknown{"log_key_unknown", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::mcu {

enum class Problem : std::uint8_t { altered, replayed, reordered, missing, cut_off, unknown_key };
inline constexpr std::array all_problems{Problem::altered, Problem::replayed, Problem::reordered,
                                         Problem::missing, Problem::cut_off,  Problem::unknown_key};

/// Returns the enumerator's name.
std::string_view to_string(Problem problem);
ErrorCode code_of(Problem problem);

struct Finding {
  Problem problem{};
  /// For a record that did not open, these two are what it claims, or 0.
  std::uint16_t unit = 0;
  std::uint32_t serial = 0;
  std::uint64_t count = 1;  ///< This many blocks are missing, from `serial` on.
  std::string message;      ///< It is one line that starts with the problem's name.
};

struct ChainReport {
  static constexpr std::size_t findings_max = 1000;

  std::uint64_t records = 0;
  std::uint64_t blocks = 0;  ///< Each authentic block counts once.
  std::uint64_t samples = 0;
  std::uint64_t logs = 0;
  std::array<std::uint64_t, all_problems.size()> counts{};
  /// The first `findings_max` are kept: those of single records in their order, then gaps and unclosed logs.
  std::vector<Finding> findings;

  std::uint64_t count(Problem problem) const { return counts[static_cast<std::size_t>(problem)]; }
  void add(Finding finding);
};

/// A checker takes the records of any number of units. Its memory grows with envelopes and gaps only.
class ChainChecker {
 public:
  struct Outcome {
    std::optional<Block> block;  ///< It is set for an authentic block that is new, even if it is late.
    std::optional<Finding> finding;
  };
  /// This says whether a log without its closing block counts as cut off, or as still being written.
  enum class OpenLogs : std::uint8_t { cut_off, allowed };

  explicit ChainChecker(const Identity& end_system) : end_system_(end_system) {}
  ChainChecker(const ChainChecker&) = delete;
  ChainChecker& operator=(const ChainChecker&) = delete;

  /// Takes any bytes. An envelope must come before its blocks.
  Outcome add(const Record& record);
  /// Reports on the records so far: a missing block may yet come. `allowed` spares only a unit's latest log.
  ChainReport report(OpenLogs open_logs = OpenLogs::cut_off) const;

 private:
  /// A chain covers one life of one unit.
  struct Chain {
    SerialSet seen;
    SerialSet spoilt;  ///< A record that did not open stood at these serials, so they are not missing.
    std::uint64_t known_end = 0;  ///< Every serial below this was used.
    std::uint64_t spoilt_in_a_row = 0;
    std::map<std::uint32_t, bool> closed_by_start;
  };
  struct Key {
    LogKey key;
    Chain* chain;
  };

  Outcome add_envelope(ByteView bytes);
  Outcome add_block(ByteView bytes);
  Outcome accept(Block block, const Key& key);
  Outcome reject(ByteView bytes);
  bool opens_with_header_mended(ByteView bytes) const;
  Outcome note(Problem problem, std::uint16_t unit, std::uint32_t serial, std::string_view what);

  Identity end_system_;
  /// The key is the unit and its life.
  std::map<std::pair<std::uint16_t, std::uint32_t>, Chain> chains_;
  /// The key is the unit and the key number, which two lives may share.
  std::multimap<std::pair<std::uint16_t, std::uint16_t>, Key> keys_;
  std::map<std::uint16_t, Chain*> latest_chain_;
  const Key* latest_key_ = nullptr;
  ChainReport so_far_;
};

}  // namespace cellbench::mcu
