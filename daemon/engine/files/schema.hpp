// What a file may hold, declared once. Checking, help, reference tables and JSON Schema all read this.
//
//   schema::object("reader", "The NFC reader.", {
//       schema::text("adapter", "Where it is plugged in.").with_default("virtual"),
//       schema::quantity("spi_clock", "SPI clock.", Dimension::frequency, "10 kHz", "10 MHz").required(),
//       schema::one_of("uids", "Tags to accept.", {schema::word("any"), schema::list_of(schema::uid())}),
//   }).with_default("{}")
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "daemon/engine/files/quantity.hpp"

namespace cellbench::engine {

/// A key is optional unless it is `required()` or has a default. An object that is left out is absent as
/// a whole, unless its default is "{}".
struct Schema {
  enum class Type : std::uint8_t {
    boolean,
    integer,
    number,
    text,
    choice,
    quantity,
    bytes,
    uid,
    path,
    list,
    object,
    map,
    one_of,
    anything,
  };

  Type type = Type::anything;
  std::string name;
  std::string help;
  std::optional<std::string> default_yaml;
  bool is_required = false;

  std::int64_t least = 0;  ///< With `most`: the range of an integer, or of the length of bytes or a list.
  std::int64_t most = std::numeric_limits<std::int64_t>::max();
  std::string min;  ///< With `max`: the range of a number or quantity, as a user would write it, or empty.
  std::string max;
  Dimension dimension = Dimension::time;
  std::vector<std::string> choices;
  /// An object's keys, the alternatives of a one-of, or the one type of a list's or map's values.
  std::vector<Schema> children;

  /// The value to use when the key is left out, as a user would write it: "250 us", "[a, b]", "{}".
  Schema with_default(std::string yaml) &&;
  Schema required() &&;
};

/// Items of lists and alternatives of a one-of need no name or help.
namespace schema {

inline constexpr std::int64_t no_limit = std::numeric_limits<std::int64_t>::max();
inline constexpr double unbounded = std::numeric_limits<double>::infinity();

Schema boolean(std::string name = {}, std::string help = {});
Schema integer(std::string name, std::string help, std::int64_t min, std::int64_t max);
Schema number(std::string name, std::string help, double min = -unbounded, double max = unbounded);
Schema text(std::string name = {}, std::string help = {});
Schema choice(std::string name, std::string help, std::vector<std::string> choices);
/// A choice of one, for alternatives such as `any` and `none`.
Schema word(std::string word);
Schema quantity(std::string name, std::string help, Dimension dimension, std::string min = {},
                std::string max = {});
/// Hex.
Schema bytes(std::string name, std::string help, std::int64_t length_min, std::int64_t length_max);
/// An ISO 15693 UID as printed: 8 bytes, E0 first.
Schema uid(std::string name = {}, std::string help = {});
/// Relative to the file that names it.
Schema path(std::string name = {}, std::string help = {});
/// A lone scalar counts as a list of one.
Schema list(std::string name, std::string help, Schema item, std::int64_t length_min = 0,
            std::int64_t length_max = no_limit);
Schema list_of(Schema item);
Schema object(std::string name, std::string help, std::vector<Schema> keys);
/// Keys of the user's choosing.
Schema map(std::string name, std::string help, Schema value);
/// The first alternative that fits.
Schema one_of(std::string name, std::string help, std::vector<Schema> alternatives);
/// Left unchecked; read it with Value::node().
Schema anything(std::string name = {}, std::string help = {});

}  // namespace schema

/// "integer from 1 to 100", "any or list (UID)".
std::string describe_type(const Schema& schema);
/// These two list every key of an object, nested ones included.
std::string help_text(const Schema& object);
std::string markdown_table(const Schema& object);
/// A whole JSON Schema document (draft 7), for editors. It knows the usual spelling of keys and choices only.
std::string json_schema(const Schema& schema);

}  // namespace cellbench::engine
