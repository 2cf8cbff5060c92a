// Every file that a scenario reads comes through here, so that one can be sent to another host and loaded
// there without touching that host's files.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <string>

namespace cellbench::engine {

class Files {
 public:
  virtual ~Files() = default;
  /// Fails with `bad_file` if it cannot be read or is longer than `size_limit` bytes.
  virtual std::string read(const std::filesystem::path& path, std::size_t size_limit) const = 0;
  /// Whether it is there, and no folder, pipe or device.
  virtual bool is_file(const std::filesystem::path& path) const = 0;
  /// Told of each path that a document names. Fails with `bad_file` if it could not be read later.
  virtual void announce(const std::filesystem::path& path) const = 0;
  /// Whether a path means the same to the operating system.
  virtual bool on_host() const = 0;
};

using SharedFiles = std::shared_ptr<const Files>;

SharedFiles host_files();

/// Contents by name. A name is only a key: nothing is ever opened or written under it.
using Bundle = std::map<std::string, std::string>;

inline constexpr std::size_t bundle_bytes_max = std::size_t{64} << 20;
inline constexpr std::size_t bundle_files_max = 1000;

/// These files and no others.
SharedFiles bundle_files(Bundle bundle);

/// The host's files, keeping a copy of each that is read or named.
class CollectingFiles final : public Files {
 public:
  std::string read(const std::filesystem::path& path, std::size_t size_limit) const override;
  bool is_file(const std::filesystem::path& path) const override;
  void announce(const std::filesystem::path& path) const override;
  bool on_host() const override { return true; }

  const Bundle& bundle() const { return bundle_; }

 private:
  mutable Bundle bundle_;
  mutable std::size_t bytes_ = 0;
};

/// The folder that holds `scenarios` and `fixtures`: ../share/cellbench from the executable, or for one that
/// is still in its build folder, the checkout above. Empty if there is none.
std::filesystem::path shipped_folder();

/// `path` itself if it exists. Otherwise the shipped file or folder that it names, as timing/readout.yaml,
/// scenarios/timing or fixtures/virtual.yaml do, if there is one.
std::filesystem::path located(const std::filesystem::path& path);

}  // namespace cellbench::engine
