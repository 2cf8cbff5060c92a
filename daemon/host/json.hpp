// Reading the JSON that a client sent.
#pragma once

#include "reports/json.hpp"

namespace cellbench::http {

using reports::Json;

/// Reads the members of a client's object strictly. Each call fails with `bad_request` and names the member.
/// One that is absent or null gives the fallback, or nothing.
class Members {
 public:
  /// Refuses anything but an object whose keys are among `known`, each at most once.
  Members(const Json& object, const std::vector<std::string_view>& known);

  bool flag(std::string_view key) const;
  std::int64_t integer(std::string_view key, std::int64_t fallback, std::int64_t min, std::int64_t max) const;
  std::string text(std::string_view key, std::size_t size_max) const;
  std::vector<std::string> texts(std::string_view key, std::size_t count_max, std::size_t size_max) const;

 private:
  const Json& object_;
};

}  // namespace cellbench::http
