// A bench file names tags under `tag_names`, and a name then stands wherever a UID does.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/chips/iso15693/uid.hpp"

namespace cellbench::bench {

/// Declares a UID or a tag's name.
engine::Schema tag_schema(std::string name = {}, std::string help = {});
/// Reads one, or fails with `bad_file` at the value's place.
iso15693::Uid uid_of(const engine::Value& tag, const BenchFile& file);
std::optional<iso15693::Uid> find_named_tag(std::string_view name, const BenchFile& file);

}  // namespace cellbench::bench
