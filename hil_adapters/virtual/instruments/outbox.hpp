#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <optional>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::sim {

/// The replies that a twin's host has not read yet, in the order in which they were made.
class Outbox {
 public:
  explicit Outbox(bool splits) : splits_(splits) {}

  /// A host that never reads loses the replies that no longer fit.
  void send(Duration due, ByteView reply) {
    if (pieces_.size() >= pieces_max) return;
    if (!pieces_.empty()) due = std::max(due, pieces_.back().due);
    const std::size_t first = splits_ ? (reply.size() + 1) / 2 : reply.size();
    pieces_.push_back({due, {reply.begin(), reply.begin() + static_cast<std::ptrdiff_t>(first)}});
    if (const ByteView rest = reply.subspan(first); !rest.empty())
      pieces_.push_back({due + split_gap, {rest.begin(), rest.end()}});
  }

  Bytes take(Duration now) {
    Bytes due;
    for (; !pieces_.empty() && pieces_.front().due <= now; pieces_.pop_front())
      append(due, pieces_.front().bytes);
    return due;
  }

  std::optional<Duration> next_due() const {
    return pieces_.empty() ? std::nullopt : std::optional(pieces_.front().due);
  }
  void clear() { pieces_.clear(); }

 private:
  static constexpr std::size_t pieces_max = 1000;
  static constexpr Duration split_gap = 200us;

  struct Piece {
    Duration due;
    Bytes bytes;
  };

  bool splits_;
  std::deque<Piece> pieces_;
};

}  // namespace cellbench::sim
