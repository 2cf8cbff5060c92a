#include "daemon/battery/data/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <map>
#include <memory>

#include "daemon/battery/data/fields.hpp"
#include "daemon/battery/data/xml_package.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::battery {
namespace {

constexpr std::size_t sheets_max = 256;
constexpr std::size_t sheet_rows_max = std::size_t{1} << 20;
constexpr std::size_t sheet_columns_max = std::size_t{1} << 14;
/// The shared strings, the styles and the list of parts stay in memory, and may take this much of it.
constexpr std::size_t workbook_memory_max = std::size_t{256} << 20;

/// Returns whether a number format shows a date or a time. Quoted text, colours and locales do not count.
bool shows_time(std::string_view format) {
  for (std::size_t at = 0; at < format.size(); ++at) {
    const char letter = lower_letter(format[at]);
    if (letter == '\\' || letter == '_' || letter == '*') {
      ++at;
    } else if (letter == '"' || letter == '[') {
      const std::size_t end = std::min(format.find(letter == '[' ? ']' : '"', at + 1), format.size());
      if (letter == '[' && is_one_of(lower_case(format.substr(at + 1, end - at - 1)), "h hh m mm s ss"))
        return true;
      at = end;
    } else if (std::string_view("ymdhs").find(letter) != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

/// ECMA-376 gives these numbers to its built-in formats of dates and times.
bool is_built_in_time(unsigned format) {
  return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) || (format >= 45 && format <= 47) ||
         (format >= 50 && format <= 58);
}

/// A spreadsheet counts days from the end of 1899. A small number is a duration, whatever its format.
std::string time_text(double days, bool from_1904) {
  using namespace std::chrono;
  constexpr double first_date = 10'000, last_date = 2'900'000, day_ms = 86'400'000;
  if (days < 0 || days > last_date) return fmt::format("{}", days);
  milliseconds time(std::llround(days * day_ms));
  std::string date;
  if (days >= first_date) {
    const auto whole = floor<std::chrono::days>(time);
    const year_month_day civil(sys_days(from_1904 ? year(1904) / 1 / 1 : year(1899) / 12 / 30) + whole);
    date = fmt::format("{}-{:02}-{:02} ", static_cast<int>(civil.year()),
                       static_cast<unsigned>(civil.month()), static_cast<unsigned>(civil.day()));
    time -= whole;
  }
  const hh_mm_ss clock(time);
  return fmt::format("{}{:02}:{:02}:{:02}.{:03}", date, clock.hours().count(), clock.minutes().count(),
                     clock.seconds().count(), clock.subseconds().count());
}

/// A string may come in runs of different fonts, and with a guide to its pronunciation, which is no part of
/// it.
struct RichText {
  std::string text;
  bool in_guide = false;

  void open(std::string_view element) { in_guide = in_guide || element == "rPh"; }
  void close(std::string_view element, std::string_view content) {
    if (element == "rPh") in_guide = false;
    if (element == "t" && !in_guide && text.size() <= line_length_max) text += content;
  }
};

struct Sheet {
  std::string name, part;
  bool hidden;
};

class Workbook {
 public:
  Workbook(std::string bytes, const std::string& name) : package(std::move(bytes), name) {
    const std::string main = "xl/workbook.xml";
    if (!package.has(main)) package.refuse("it is another kind of zip archive");
    read_sheets(main, read_parts());
    if (sheets.empty()) package.refuse("it has no sheets");
  }

  XmlPackage package;
  std::vector<Sheet> sheets;
  std::vector<std::string> strings;
  std::vector<bool> style_shows_time;
  bool from_1904 = false;

 private:
  using Parts = std::map<std::string, std::string, std::less<>>;

  void keep(std::size_t bytes) {
    constexpr std::size_t overhead = 64;
    kept_ += bytes + overhead;
    if (kept_ > workbook_memory_max)
      package.refuse(fmt::format("its texts and styles pass the limit of {} MiB", workbook_memory_max >> 20));
  }

  /// Reads the strings and the styles, and returns the sheets' parts by their identifiers.
  Parts read_parts() {
    Parts parts;
    std::string strings_part, styles_part;
    const auto open = [&](const XmlElement& element) {
      if (element.name != "Relationship") return;
      const std::string path =
          (std::filesystem::path("/xl") / element["Target"]).lexically_normal().relative_path();
      keep(path.size() + element["Id"].size());
      if (element["Type"].ends_with("/worksheet")) parts.emplace(element["Id"], path);
      if (element["Type"].ends_with("/sharedStrings")) strings_part = path;
      if (element["Type"].ends_with("/styles")) styles_part = path;
    };
    XmlPart(package, "xl/_rels/workbook.xml.rels", {open}).parse_all();
    if (package.has(strings_part)) read_strings(strings_part);
    if (package.has(styles_part)) read_styles(styles_part);
    return parts;
  }

  void read_sheets(const std::string& path, const Parts& parts) {
    const auto open = [&](const XmlElement& element) {
      if (element.name == "workbookPr" && is_one_of(element["date1904"], "1 true")) from_1904 = true;
      const auto part = element.name == "sheet" ? parts.find(element["id"]) : parts.end();
      if (part == parts.end()) return;
      if (sheets.size() == sheets_max)
        package.refuse(fmt::format("it passes the limit of {} sheets", sheets_max));
      sheets.push_back(
          {std::string(element["name"]), part->second, is_one_of(element["state"], "hidden veryHidden")});
    };
    XmlPart(package, path, {open}).parse_all();
  }

  void read_strings(const std::string& path) {
    RichText string;
    const auto close = [&](std::string_view element, std::string_view content) {
      string.close(element, content);
      if (element == "si") keep(strings.emplace_back(std::exchange(string.text, {})).size());
    };
    XmlPart(package, path, {[&](const XmlElement& element) { string.open(element.name); }, close})
        .parse_all();
  }

  void read_styles(const std::string& path) {
    std::map<unsigned, bool> own_formats;
    bool in_cell_styles = false;
    const auto open = [&](const XmlElement& element) {
      keep(0);
      const unsigned format = whole_number<unsigned>(element["numFmtId"]).value_or(0);
      if (element.name == "numFmt") own_formats.emplace(format, shows_time(element["formatCode"]));
      if (element.name == "cellXfs") in_cell_styles = true;
      if (element.name != "xf" || !in_cell_styles) return;
      style_shows_time.push_back(own_formats.contains(format) ? own_formats[format]
                                                              : is_built_in_time(format));
    };
    const auto close = [&](std::string_view element, std::string_view) {
      if (element == "cellXfs") in_cell_styles = false;
    };
    XmlPart(package, path, {open, close}).parse_all();
  }

  std::size_t kept_ = 0;
};

/// This turns a sheet's rows into lines as they are asked for.
class SheetLines {
 public:
  SheetLines(std::shared_ptr<Workbook> book, const Sheet& sheet)
      : book_(std::move(book)),
        part_(book_->package, sheet.part,
              {[this](const XmlElement& element) { open(element); },
               [this](std::string_view element, std::string_view content) { close(element, content); }}) {}

  std::size_t read(std::span<char> buffer) {
    while (position_ == lines_.size()) {
      lines_.clear();
      position_ = 0;
      if (!part_.advance() && lines_.empty()) return 0;
    }
    const std::size_t count = lines_.copy(buffer.data(), buffer.size(), position_);
    position_ += count;
    return count;
  }

 private:
  [[noreturn]] void refuse(std::string_view why) const {
    book_->package.refuse(fmt::format("row {} {}", row_, why));
  }

  void open(const XmlElement& element) {
    cell_.open(element.name);
    if (element.name == "row") {
      const std::size_t row = whole_number<std::size_t>(element["r"]).value_or(row_ + 1);
      if (row <= row_ || row > sheet_rows_max)
        refuse("is followed by one that is out of order or beyond the last");
      lines_.append(row - row_ - 1, '\n');
      row_ = row;
      column_ = tabs_ = 0;
    } else if (element.name == "c") {
      move_to(element["r"]);
      type_ = element["t"];
      style_ = whole_number<std::size_t>(element["s"]).value_or(0);
      cell_ = {};
      has_formula_ = false;
    }
  }

  void move_to(std::string_view reference) {
    constexpr std::size_t alphabet = 26;
    std::size_t column = 0;
    for (const char letter : reference.substr(0, 4)) {
      if (letter >= 'A' && letter <= 'Z')
        column = column * alphabet + static_cast<std::size_t>(letter - 'A' + 1);
    }
    if (column == 0) column = column_ + 1;
    if (column <= column_ || column > sheet_columns_max)
      refuse("has a cell that is out of order or beyond the last");
    column_ = column;
  }

  void close(std::string_view element, std::string_view content) {
    cell_.close(element, content);
    if (element == "f") has_formula_ = true;
    // A formula whose saved value is an empty text has the type "str".
    if (element == "c" && has_formula_ && cell_.text.empty() && type_ != "str") cell_.text = unsaved_formula;
    if (element == "v") {
      cell_.text = value_text(content);
    } else if (element == "c" && !cell_.text.empty() && column_ > tabs_) {
      const auto is_markup = [](char c) { return c == '\t' || c == '\n' || c == '\r' || c == '"'; };
      std::ranges::replace_if(cell_.text, is_markup, ' ');
      line_.append(column_ - 1 - tabs_, '\t').append(cell_.text);
      tabs_ = column_ - 1;
      if (line_.size() > line_length_max)
        refuse(fmt::format("is longer than the limit of {} bytes", line_length_max));
    } else if (element == "row") {
      // Empty cells are not stored, but a table's rows must be as wide as its header.
      most_tabs_ = std::max(most_tabs_, tabs_);
      line_.append(most_tabs_ - tabs_, '\t').push_back('\n');
      book_->package.spend(line_.size());
      lines_ += line_;
      line_.clear();
    }
  }

  std::string value_text(std::string_view value) const {
    if (type_ == "s") {
      const auto index = whole_number<std::size_t>(value);
      if (!index || *index >= book_->strings.size()) refuse("refers to a text that is missing");
      return book_->strings[*index];
    }
    if (type_ == "b") return value == "0" ? "FALSE" : "TRUE";
    if (type_ == "e") return "N/A";
    const bool is_time = (type_.empty() || type_ == "n") && style_ < book_->style_shows_time.size() &&
                         book_->style_shows_time[style_];
    const auto days = is_time ? parse_decimal(value, '.') : std::nullopt;
    return days ? time_text(*days, book_->from_1904) : std::string(value);
  }

  std::shared_ptr<Workbook> book_;
  XmlPart part_;
  std::string lines_, line_, type_;
  RichText cell_;
  bool has_formula_ = false;
  std::size_t position_ = 0, row_ = 0, column_ = 0, tabs_ = 0, most_tabs_ = 0, style_ = 0;
};

ByteSource bytes_of_sheet(const std::shared_ptr<Workbook>& book, const Sheet& sheet) {
  return [lines = std::make_shared<SheetLines>(book, sheet)](std::span<char> buffer) {
    return lines->read(buffer);
  };
}

Text best_sheet(const std::shared_ptr<Workbook>& book, const std::string& name, const SheetRating& rate) {
  if (book->sheets.size() == 1) return {bytes_of_sheet(book, book->sheets.front()), {}};
  std::vector<const Sheet*> best;
  std::pair best_rank(-1, false);
  for (const Sheet& sheet : book->sheets) {
    const std::pair rank(rate(LineReader(bytes_of_sheet(book, sheet), name).head()), !sheet.hidden);
    if (rank > best_rank) best.clear();
    if (rank >= best_rank) best.push_back(&sheet);
    best_rank = std::max(best_rank, rank);
  }
  std::string note = fmt::format("read the sheet '{}'.", best.front()->name);
  if (best.size() > 1) {
    note += fmt::format(" These have such data too, and were not read: {}.",
                        list_text(std::span(best).subspan(1), &Sheet::name));
  }
  return {bytes_of_sheet(book, *best.front()), {note + " --sheet NAME takes another."}};
}

/// Appends to `bytes` until they have this size or the source ends.
void read_up_to(const ByteSource& source, std::string& bytes, std::size_t size) {
  constexpr std::size_t chunk = 65536;
  for (std::size_t count = 1; count > 0 && bytes.size() < size;) {
    const std::size_t had = bytes.size();
    bytes.resize(std::min(had + chunk, size));
    count = source(std::span(bytes).subspan(had));
    bytes.resize(had + count);
  }
}

}  // namespace

Text text_of(ByteSource source, const std::string& name, std::string_view sheet, const SheetRating& rate) {
  constexpr std::string_view zip_mark = "PK\x03\x04";
  std::string bytes;
  read_up_to(source, bytes, zip_mark.size());
  if (bytes != zip_mark) {
    const auto whole = [start = bytes_of_text(bytes), rest = std::move(source)](std::span<char> buffer) {
      const std::size_t count = start(buffer);
      return count > 0 ? count : rest(buffer);
    };
    return {whole, {}};
  }
  read_up_to(source, bytes, package_bytes_max + 1);
  if (bytes.size() > package_bytes_max) {
    fail(errors::bad_file, "{}: the workbook is larger than the limit of {} MiB. Save the data as CSV.", name,
         package_bytes_max >> 20);
  }
  const auto book = std::make_shared<Workbook>(std::move(bytes), name);
  if (sheet.empty()) return best_sheet(book, name, rate);
  const Sheet* const named = find_item(book->sheets, sheet, &Sheet::name);
  if (named == nullptr) {
    fail(errors::bad_file, "{}: there is no sheet '{}'. Give --sheet one of: {}.", name, sheet,
         list_text(book->sheets, &Sheet::name));
  }
  return {bytes_of_sheet(book, *named), {}};
}

}  // namespace cellbench::battery
