#include "hil_adapters/chips/iso15693/sniffer_log.hpp"

#include <algorithm>
#include <string>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::iso15693 {
namespace {

struct SnifferRow {
  enum class Source : std::uint8_t { reader, tag, row_before };

  Source source;
  std::string data;
};

std::string_view cell_text(std::string_view cell) {
  cell.remove_prefix(std::min(cell.find_first_not_of(" \t"), cell.size()));
  return cell.substr(0, cell.find_last_not_of(" \t") + 1);
}

/// The columns are Start, End, Src, Data, CRC and Annotation. A long frame goes on in rows without the first
/// three.
std::optional<SnifferRow> proxmark_row(std::string_view line) {
  using enum SnifferRow::Source;
  constexpr std::size_t data_column = 3;
  std::vector<std::string_view> cells = split(line, '|');
  std::ranges::transform(cells, cells.begin(), cell_text);
  for (std::size_t i = 0; i + 1 < cells.size() && i < data_column; ++i) {
    if (cells[i] == "rdr" || cells[i] == "tag")
      return SnifferRow{cells[i] == "tag" ? tag : reader, std::string(cells[i + 1])};
  }
  if (cells.size() <= data_column || !cells[0].empty() || !cells[1].empty() || !cells[2].empty())
    return std::nullopt;
  return SnifferRow{row_before, std::string(cells[data_column])};
}

/// A row is the time in ticks, "R:" for the reader or "T:" for the tag, and the bytes.
std::optional<SnifferRow> flipper_row(std::string_view line) {
  using enum SnifferRow::Source;
  line.remove_prefix(std::min(line.find_first_not_of(" \t0123456789"), line.size()));
  if (!line.starts_with("r:") && !line.starts_with("t:")) return std::nullopt;
  return SnifferRow{line.front() == 't' ? tag : reader, std::string(cell_text(line.substr(2)))};
}

}  // namespace

std::optional<Bytes> parse_marked_hex(std::string_view text) {
  std::string hex(text);
  std::ranges::replace_if(hex, [](char mark) { return mark == '!' || mark == '[' || mark == ']'; }, ' ');
  return parse_hex(hex);
}

std::vector<SniffedFrame> read_sniffer_log(std::string_view text, std::string_view source) {
  std::vector<SniffedFrame> frames;
  std::size_t number = 0;
  for (const std::string_view given : split(text, '\n')) {
    ++number;
    const std::string line = lower_case(given);
    std::optional<SnifferRow> row = proxmark_row(line);
    if (!row) row = flipper_row(line);
    if (!row) continue;
    const std::optional<Bytes> bytes = row->data == "<eof>" ? Bytes() : parse_marked_hex(row->data);
    // A Proxmark3 writes its own remarks in angle brackets.
    if (!bytes && row->data.starts_with('<')) {
      if (row->source != SnifferRow::Source::row_before)
        frames.push_back({number, row->source == SnifferRow::Source::tag, {}, row->data});
      continue;
    }
    if (!bytes) {
      fail(errors::bad_file,
           "{}:{}: this row holds more than whole bytes. Is it cut short, or of another standard than ISO "
           "15693?",
           source, number);
    }
    if (row->source != SnifferRow::Source::row_before) {
      frames.push_back({number, row->source == SnifferRow::Source::tag, *bytes, {}});
    } else if (!frames.empty()) {
      append(frames.back().bytes, *bytes);
    }
  }
  return frames;
}

}  // namespace cellbench::iso15693
