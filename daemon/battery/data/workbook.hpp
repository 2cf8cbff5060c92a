// A sheet of an .xlsx workbook is read as lines with tabs, so that the readers of text serve it too.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/battery/data/lines.hpp"

namespace cellbench::battery {

/// This text stands for a formula that has no saved value. The advice goes on a sentence about its column.
inline constexpr std::string_view unsaved_formula = "(unsaved formula)";
inline constexpr std::string_view unsaved_formula_advice =
    "holds a formula without a saved value. Open the workbook in a spreadsheet and save it, or write "
    "numbers.";

struct Text {
  ByteSource bytes;
  std::vector<std::string> notes;
};

/// A rating says how well a sheet's first lines fit what the caller looks for: 0 for not at all.
using SheetRating = std::function<int(std::span<const std::string>)>;

/// Returns a text file as it is. Of a workbook it returns the `sheet` so named, or else the first with the
/// best rating; a line's number is then its row's. It and the bytes may fail with `bad_file`.
Text text_of(ByteSource source, const std::string& name, std::string_view sheet, const SheetRating& rate);

}  // namespace cellbench::battery
