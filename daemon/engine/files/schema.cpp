#include "daemon/engine/files/schema.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace cellbench::engine {

Schema Schema::with_default(std::string yaml) && {
  default_yaml = std::move(yaml);
  return std::move(*this);
}

Schema Schema::required() && {
  is_required = true;
  return std::move(*this);
}

namespace schema {
namespace {

Schema declare(Schema::Type type, std::string name, std::string help, std::vector<Schema> children = {}) {
  return {.type = type, .name = std::move(name), .help = std::move(help), .children = std::move(children)};
}

Schema within(Schema schema, std::int64_t least, std::int64_t most) {
  schema.least = least;
  schema.most = most;
  return schema;
}

}  // namespace

Schema boolean(std::string name, std::string help) {
  return declare(Schema::Type::boolean, std::move(name), std::move(help));
}

Schema integer(std::string name, std::string help, std::int64_t min, std::int64_t max) {
  return within(declare(Schema::Type::integer, std::move(name), std::move(help)), min, max);
}

Schema number(std::string name, std::string help, double min, double max) {
  Schema schema = declare(Schema::Type::number, std::move(name), std::move(help));
  if (std::isfinite(min)) schema.min = fmt::format("{}", min);
  if (std::isfinite(max)) schema.max = fmt::format("{}", max);
  return schema;
}

Schema text(std::string name, std::string help) {
  return declare(Schema::Type::text, std::move(name), std::move(help));
}

Schema choice(std::string name, std::string help, std::vector<std::string> choices) {
  Schema schema = declare(Schema::Type::choice, std::move(name), std::move(help));
  schema.choices = std::move(choices);
  return schema;
}

Schema word(std::string word) { return choice({}, {}, {std::move(word)}); }

Schema quantity(std::string name, std::string help, Dimension dimension, std::string min, std::string max) {
  Schema schema = declare(Schema::Type::quantity, std::move(name), std::move(help));
  schema.dimension = dimension;
  schema.min = std::move(min);
  schema.max = std::move(max);
  return schema;
}

Schema bytes(std::string name, std::string help, std::int64_t length_min, std::int64_t length_max) {
  return within(declare(Schema::Type::bytes, std::move(name), std::move(help)), length_min, length_max);
}

Schema uid(std::string name, std::string help) {
  return declare(Schema::Type::uid, std::move(name), std::move(help));
}

Schema path(std::string name, std::string help) {
  return declare(Schema::Type::path, std::move(name), std::move(help));
}

Schema list(std::string name, std::string help, Schema item, std::int64_t length_min,
            std::int64_t length_max) {
  return within(declare(Schema::Type::list, std::move(name), std::move(help), {std::move(item)}), length_min,
                length_max);
}

Schema list_of(Schema item) { return list({}, {}, std::move(item)); }

Schema object(std::string name, std::string help, std::vector<Schema> keys) {
  return declare(Schema::Type::object, std::move(name), std::move(help), std::move(keys));
}

Schema map(std::string name, std::string help, Schema value) {
  return declare(Schema::Type::map, std::move(name), std::move(help), {std::move(value)});
}

Schema one_of(std::string name, std::string help, std::vector<Schema> alternatives) {
  return declare(Schema::Type::one_of, std::move(name), std::move(help), std::move(alternatives));
}

Schema anything(std::string name, std::string help) {
  return declare(Schema::Type::anything, std::move(name), std::move(help));
}

}  // namespace schema
}  // namespace cellbench::engine
