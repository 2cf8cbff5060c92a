#pragma once

#include <string>
#include <string_view>

#include "daemon/engine/files/document.hpp"

namespace cellbench::engine {

/// A file's bytes as UTF-8 with plain spaces and line feeds, however an editor saved them. Fails at the
/// place in `origin` if they are not text.
std::string decode_text(std::string_view bytes, const std::shared_ptr<const Origin>& origin);

/// Whether `decode_text` has to guess that some bytes are Windows-1252.
bool needs_code_page(std::string_view bytes);

/// Where the text that follows `before` starts. Columns count characters.
Position position_after(std::string_view before, const std::shared_ptr<const Origin>& origin);

}  // namespace cellbench::engine
