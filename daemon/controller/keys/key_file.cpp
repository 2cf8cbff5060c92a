#include "daemon/controller/keys/key_file.hpp"

#include <sys/stat.h>

#include "daemon/engine/files/value.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::mcu {
namespace {

namespace fs = std::filesystem;

constexpr int key_file_version = 1;

const engine::Schema& key_declaration() {
  namespace schema = engine::schema;
  using firmware::Certificate;
  static const engine::Schema declaration = schema::object(
      "a key file", "",
      {schema::integer("version", "", key_file_version, key_file_version).required(),
       schema::bytes("authority", "", sizeof(firmware::Point), sizeof(firmware::Point)).required(),
       schema::bytes("certificate", "", Certificate::size, Certificate::size),
       // As text, so that no message quotes it.
       schema::text("private_key").required()});
  return declaration;
}

void refuse_to_replace(const fs::path& path) {
  std::error_code unknown;
  if (!fs::exists(fs::symlink_status(path, unknown))) return;
  fail(errors::bad_usage, "{} exists, and a key is never replaced. Name another place.", path.string());
}

void write_key(const fs::path& path, std::string_view owner, const firmware::Point& authority,
               const std::string& certificate_line, const firmware::Scalar& key) {
  refuse_to_replace(path);
  write_file(path,
             fmt::format("# The private key of a cellbench {}. Keep it secret.\nversion: {}\n"
                         "authority: \"{}\"\n{}private_key: \"{}\"\n",
                         owner, key_file_version, to_hex(authority), certificate_line, to_hex(key)),
             S_IRUSR | S_IWUSR);
}

fs::path file_or_within(const fs::path& path, const char* name) {
  std::error_code unknown;
  return fs::is_directory(path, unknown) ? path / name : path;
}

}  // namespace

void save_key(const fs::path& path, const Authority& authority) {
  write_key(path, "certificate authority", authority.public_key(), "", authority.key());
}

void save_key(const fs::path& path, const Identity& identity) {
  write_key(path, to_string(identity.certificate.role), identity.authority,
            fmt::format("certificate: \"{}\"\n", to_hex(identity.certificate.encode())), identity.key);
}

void save_key_set(const fs::path& folder, const KeySet& keys) {
  for (const char* name : {authority_file, gateway_file, end_system_file}) refuse_to_replace(folder / name);
  std::error_code shown_by_writing;
  if (fs::create_directories(folder, shown_by_writing)) {
    fs::permissions(folder, fs::perms::owner_all, shown_by_writing);
  }
  save_key(folder / authority_file, keys.authority);
  save_key(folder / gateway_file, keys.gateway);
  save_key(folder / end_system_file, keys.end_system);
}

std::variant<Authority, Identity> load_key(const fs::path& path) {
  const engine::Value file = engine::check(engine::load_document(path), key_declaration());
  struct stat status{};
  if (stat(path.c_str(), &status) == 0 && (status.st_mode & (S_IRWXG | S_IRWXO)) != 0) {
    logging::warning("{} is open to other users. Run chmod 600 on it.", path.string());
  }
  const auto authority = firmware::Reader(file["authority"].bytes()).array<sizeof(firmware::Point)>();
  const Bytes secret = parse_hex(file["private_key"].text()).value_or(Bytes{});
  const auto key = firmware::Reader(secret).array<sizeof(firmware::Scalar)>();
  if (secret.size() == key.size() && firmware::is_scalar(key)) {
    const firmware::Point own = firmware::public_point(key);
    if (!file.has("certificate")) {
      if (own == authority) return Authority(key);
    } else if (const auto certificate = firmware::Certificate::decode(file["certificate"].bytes())) {
      if (certificate->public_key(authority, certificate->role) == own) {
        return Identity{*certificate, key, authority};
      }
    }
  }
  file["private_key"].fail("this key does not fit the rest of the file. Restore the file from a copy.");
}

Authority load_authority(const fs::path& path) {
  const fs::path file = file_or_within(path, authority_file);
  const auto key = load_key(file);
  if (const auto* authority = std::get_if<Authority>(&key)) return *authority;
  fail(errors::bad_file, "{}: this is not an authority's key. Name the folder that `cellbench ca init` made.",
       file.string());
}

Identity load_identity(const fs::path& path, Role role) {
  const fs::path file = file_or_within(path, role == Role::gateway ? gateway_file : end_system_file);
  const auto key = load_key(file);
  const auto* identity = std::get_if<Identity>(&key);
  if (identity != nullptr && identity->certificate.role == role) return *identity;
  fail(errors::bad_file, "{}: this is the {}'s key, and the {}'s is needed.", file.string(),
       identity != nullptr ? to_string(identity->certificate.role) : "authority", to_string(role));
}

KeySet load_key_set(const fs::path& folder) {
  const KeySet keys{load_authority(folder / authority_file),
                    load_identity(folder / gateway_file, Role::gateway),
                    load_identity(folder / end_system_file, Role::end_system)};
  const firmware::Point& authority = keys.authority.public_key();
  if (keys.gateway.authority != authority || keys.end_system.authority != authority) {
    fail(errors::bad_file,
         "{}: its keys are of different authorities. Make new ones with `cellbench ca issue`.",
         folder.string());
  }
  return keys;
}

}  // namespace cellbench::mcu
