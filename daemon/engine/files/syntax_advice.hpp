#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace cellbench::engine {

struct SyntaxAdvice {
  std::size_t offset;
  std::string message;
};

/// Turns the YAML parser's `complaint` about `text` at `offset` into the likely cause and its fix. The
/// cause often lies before the place where the parser gave up.
SyntaxAdvice explain_syntax_error(std::string_view text, std::size_t offset, std::string_view complaint);

/// Why a scalar written without quotes cannot be what its author meant, or nothing.
std::string_view word_processor_damage(std::string_view scalar);

}  // namespace cellbench::engine
