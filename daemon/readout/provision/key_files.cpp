#include "daemon/readout/provision/key_files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "daemon/engine/files/value.hpp"
#include "hil_adapters/base/files.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::provision {
namespace {

constexpr int backup_version = 1;

bool name_is_taken(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(std::filesystem::symlink_status(path, ignored));
}

}  // namespace

void require_unused(const std::filesystem::path& path) {
  if (name_is_taken(path)) {
    fail(errors::bad_usage, "{} exists, and may be the only copy of a key. Give another name.",
         path.string());
  }
}

void create_file(const std::filesystem::path& path, std::string_view content, unsigned mode) {
  require_unused(path);
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  if (!file) throw write_error(path, errno);
  try {
    write_all(file, content, path);
    if (fsync(file.get()) != 0) throw write_error(path, errno);
    sync_folder_of(path);
  } catch (const Error&) {
    unlink(path.c_str());
    throw;
  }
}

trust::Signature load_backup(const std::filesystem::path& path, iso15693::Uid uid) {
  namespace schema = engine::schema;
  trust::Signature signature{};
  const auto size = static_cast<std::int64_t>(signature.size());
  const engine::Value backup = engine::check(
      engine::load_document(path),
      schema::object("a signature backup", "",
                     {schema::integer("version", "", 1, backup_version).required(),
                      schema::uid("uid").required(), schema::bytes("signature", "", size, size).required()}));
  if (!std::ranges::equal(backup["uid"].bytes(), uid.printed())) {
    backup["uid"].fail(fmt::format("this is the backup of tag {}, not of {}. Give another file.",
                                   to_hex(backup["uid"].bytes()), uid.to_string()));
  }
  std::ranges::copy(backup["signature"].bytes(), signature.begin());
  return signature;
}

trust::Signature save_backup(const std::filesystem::path& path, iso15693::Uid uid,
                             const trust::Signature& signature) {
  if (!name_is_taken(path)) {
    reports::JsonWriter json(1);
    json.begin_object().add("version", backup_version).add("uid", uid.to_string());
    create_file(path, json.add("signature", to_hex(signature)).end().take() + '\n');
  }
  return load_backup(path, uid);
}

}  // namespace cellbench::provision
