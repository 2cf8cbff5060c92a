#include "daemon/engine/files/files.hpp"

#include <utility>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/files.hpp"

namespace cellbench::engine {
namespace {

std::string bundle_key(const std::filesystem::path& path) { return path.lexically_normal().string(); }

class HostFiles final : public Files {
 public:
  std::string read(const std::filesystem::path& path, std::size_t size_limit) const override {
    return read_file(path, size_limit);
  }
  bool is_file(const std::filesystem::path& path) const override {
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored);
  }
  void announce(const std::filesystem::path&) const override {}
  bool on_host() const override { return true; }
};

class BundleFiles final : public Files {
 public:
  explicit BundleFiles(Bundle bundle) {
    for (auto& [name, content] : bundle) bundle_[bundle_key(name)] = std::move(content);
  }

  std::string read(const std::filesystem::path& path, std::size_t size_limit) const override {
    announce(path);
    const std::string& content = bundle_.at(bundle_key(path));
    if (content.size() > size_limit) {
      fail(errors::bad_file, "{}: larger than the limit of {} bytes. Is it the right file?", path.string(),
           size_limit);
    }
    return content;
  }
  bool is_file(const std::filesystem::path& path) const override {
    return bundle_.contains(bundle_key(path));
  }
  void announce(const std::filesystem::path& path) const override {
    if (is_file(path)) return;
    fail(errors::bad_file, "{}: it is not among the submitted files. Submit it with the scenario.",
         path.string());
  }
  bool on_host() const override { return false; }

 private:
  Bundle bundle_;
};

}  // namespace

SharedFiles host_files() {
  static const SharedFiles files = std::make_shared<HostFiles>();
  return files;
}

SharedFiles bundle_files(Bundle bundle) { return std::make_shared<BundleFiles>(std::move(bundle)); }

std::string CollectingFiles::read(const std::filesystem::path& path, std::size_t size_limit) const {
  std::string content = read_file(path, size_limit);
  if (bundle_.try_emplace(bundle_key(path), content).second) bytes_ += content.size();
  if (bytes_ > bundle_bytes_max || bundle_.size() > bundle_files_max) {
    fail(errors::bad_file,
         "{}: with it, the files pass the limit of {} MiB or {} files. Submit fewer at once.", path.string(),
         bundle_bytes_max >> 20, bundle_files_max);
  }
  return content;
}

bool CollectingFiles::is_file(const std::filesystem::path& path) const { return host_files()->is_file(path); }

void CollectingFiles::announce(const std::filesystem::path& path) const {
  if (!bundle_.contains(bundle_key(path))) read(path, bundle_bytes_max);
}

}  // namespace cellbench::engine
