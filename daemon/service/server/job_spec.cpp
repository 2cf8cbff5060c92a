#include "daemon/service/server/job_spec.hpp"

#include <charconv>

#include "daemon/engine/run/run.hpp"
#include "reports/meta.hpp"

namespace cellbench::server {
namespace {

constexpr std::size_t spec_text_max = 4096;
constexpr std::size_t spec_words_max = 256;

engine::Bundle read_bundle(const Json& files) {
  if (!files.is_null() &&
      (files.kind() != Json::Kind::array || files.items().size() > engine::bundle_files_max)) {
    fail(errors::bad_request, "'files' takes a list of at most {} files.", engine::bundle_files_max);
  }
  engine::Bundle bundle;
  for (const Json& file : files.items()) {
    if (file.kind() != Json::Kind::object || file["name"].is_null() ||
        file["text"].is_null() == file["base64"].is_null()) {
      fail(errors::bad_request, "each of 'files' is an object with 'name', and either 'text' or 'base64'.");
    }
    const http::Members members(file, {"name", "text", "base64"});
    const std::string name = members.text("name", spec_text_max);
    std::string content = file["text"].is_null() ? from_base64(members.text("base64", SIZE_MAX))
                                                 : members.text("text", SIZE_MAX);
    if (!bundle.emplace(name, std::move(content)).second)
      fail(errors::bad_request, "the file '{}' is given twice.", name);
  }
  return bundle;
}

/// Text too, since many JSON libraries cannot write 64 bits.
std::uint64_t read_seed(const Json& seed) {
  if (seed.is_null()) return 1;
  const std::string text = seed.kind() == Json::Kind::text ? seed.text() : seed.dump();
  std::uint64_t value = 0;
  const auto read = std::from_chars(text.data(), text.data() + text.size(), value);
  if (read.ec != std::errc() || read.ptr != text.data() + text.size()) {
    fail(errors::bad_request, "'seed' takes a whole number of up to 64 bits; past 63, as text.");
  }
  return value;
}

std::vector<engine::Scenario> load_from(const JobSpec& spec, const engine::Catalogue& catalogue,
                                        const engine::SharedFiles& files) {
  return engine::filtered(engine::load_scenarios({spec.scenarios.begin(), spec.scenarios.end()}, catalogue,
                                                 spec.assignments, files),
                          spec.filter);
}

}  // namespace

JobSpec JobSpec::read(const Json& object, std::vector<std::string_view> others) {
  others.insert(others.begin(), {"scenarios", "files", "set", "tags", "exclude_tags", "names", "seed",
                                 "trace", "record", "meta"});
  const http::Members members(object, others);
  const auto words = [&](std::string_view key) { return members.texts(key, spec_words_max, spec_text_max); };
  return {.scenarios = members.texts("scenarios", engine::bundle_files_max, spec_text_max),
          .files = read_bundle(object["files"]),
          .assignments = members.texts("set", spec_words_max, engine::document_bytes_max),
          .filter = {words("tags"), words("exclude_tags"), words("names")},
          .seed = read_seed(object["seed"]),
          .trace = members.flag("trace"),
          .record = members.flag("record"),
          .meta = reports::parse_meta(words("meta"), errors::bad_request, "'meta'")};
}

Json JobSpec::json() const {
  Json object = Json::object({{"scenarios", scenarios},
                              {"set", assignments},
                              {"tags", filter.tags},
                              {"exclude_tags", filter.excluded_tags},
                              {"names", filter.names},
                              {"seed", std::to_string(seed)},
                              {"trace", trace},
                              {"record", record}});
  // A server or a node of release 0.1.0 refuses the member.
  if (!meta.empty()) object.add("meta", reports::meta_assignments(meta));
  Json& list = object.add("files", Json::array());
  for (const auto& [name, content] : files)
    list.add(Json::object({{"name", name}, {"base64", to_base64(content)}}));
  return object;
}

std::vector<engine::Scenario> JobSpec::collect_files(const engine::Catalogue& catalogue) {
  const auto collector = std::make_shared<engine::CollectingFiles>();
  std::vector<engine::Scenario> loaded = load_from(*this, catalogue, collector);
  bench::check_on_bench(loaded, bench::BenchFile(catalogue));  // Which reads the keys that a set-up names.
  files = collector->bundle();
  return loaded;
}

std::vector<engine::Scenario> JobSpec::load(const engine::Catalogue& catalogue) const {
  if (scenarios.empty())
    fail(errors::bad_request, "a job needs at least one scenario, in 'scenarios' or 'shipped'.");
  return load_from(*this, catalogue, engine::bundle_files(files));
}

}  // namespace cellbench::server
