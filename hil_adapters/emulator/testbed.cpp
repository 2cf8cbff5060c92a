#include "hil_adapters/emulator/testbed.hpp"

#include <sys/prctl.h>
#include <sys/un.h>
#include <umockdev.h>
#include <unistd.h>

#include <cerrno>
#include <functional>

#include "hil_adapters/base/log.hpp"

namespace cellbench::emulator {
namespace {

/// Lives as long as a signal connection or a client does, which may be longer than the testbed.
struct Route {
  std::mutex* mutex;
  std::shared_ptr<bool> open;
  Node* node;
};

UMockdevIoctlData* as_data(const std::shared_ptr<void>& data) {
  return static_cast<UMockdevIoctlData*>(data.get());
}

gboolean serve(UMockdevIoctlClient* client, gpointer user_data,
               const std::function<long(Node&, const ClientMemory&)>& call) {
  // The default slack would add 50 us to every wait for the bus.
  thread_local const int slack = prctl(PR_SET_TIMERSLACK, 1UL);
  static_cast<void>(slack);

  const Route& route = *static_cast<Route*>(user_data);
  long result = -1;
  int error = 0;
  try {
    const std::lock_guard lock(*route.mutex);
    if (!*route.open) throw Refusal{ENODEV};
    result = call(*route.node, ClientMemory(g_object_ref(umockdev_ioctl_client_get_arg(client))));
  } catch (const Refusal& refusal) {
    error = refusal.error;
  } catch (const std::exception& failure) {
    logging::warning("emulating {} failed: {}", umockdev_ioctl_client_get_devnode(client), failure.what());
    error = EIO;
  }
  umockdev_ioctl_client_complete(client, result, error);
  return TRUE;
}

gboolean on_ioctl(UMockdevIoctlBase* /*handler*/, UMockdevIoctlClient* client, gpointer route) {
  return serve(client, route, [&](Node& node, const ClientMemory& argument) {
    return node.ioctl({client, umockdev_ioctl_client_get_request(client), argument});
  });
}

gboolean on_read(UMockdevIoctlBase* /*handler*/, UMockdevIoctlClient* client, gpointer route) {
  return serve(client, route,
               [&](Node& node, const ClientMemory& buffer) { return node.read(client, buffer.bytes()); });
}

gboolean on_write(UMockdevIoctlBase* /*handler*/, UMockdevIoctlClient* client, gpointer route) {
  return serve(client, route,
               [&](Node& node, const ClientMemory& buffer) { return node.write(client, buffer.bytes()); });
}

void on_client_gone(gpointer user_data, GObject* client) {
  const std::unique_ptr<Route> route(static_cast<Route*>(user_data));
  const std::lock_guard lock(*route->mutex);
  if (*route->open) route->node->closed(client);
}

/// umockdev never emits `client-vanished`, but it does let go of the client.
void on_client_connected(UMockdevIoctlBase* /*handler*/, GObject* client, gpointer route) {
  g_object_weak_ref(client, on_client_gone, new Route(*static_cast<Route*>(route)));
}

void connect_route(UMockdevIoctlBase* handler, const char* signal, GCallback callback, const Route& route) {
  g_signal_connect_data(
      handler, signal, callback, new Route(route),
      [](gpointer owned, GClosure* /*closure*/) { delete static_cast<Route*>(owned); }, GConnectFlags{});
}

/// umockdev calls it critical when a client is killed in the middle of a call.
void log_quietly(const gchar* /*domain*/, GLogLevelFlags level, const gchar* message, gpointer /*unused*/) {
  if (level & G_LOG_FLAG_FATAL) {
    logging::warning("umockdev: {}", message);
  } else {
    logging::debug("umockdev: {}", message);
  }
}

void require_success(GError* error, const std::string& node) {
  if (error == nullptr) return;
  const std::string message = error->message;
  g_error_free(error);
  fail(errors::emulation_failed, "cannot emulate {}: {}", node, message);
}

/// In umockdev's record format. The node gets content, or it would be a terminal.
std::string device_record(const SysfsDevice& device) {
  std::string record = fmt::format("P: {0}\nN: {1}=00\nE: SUBSYSTEM={2}\nE: DEVNAME=/dev/{1}\n", device.path,
                                   device.node, device.subsystem);
  for (const auto& [name, value] : device.properties) record += fmt::format("E: {}={}\n", name, value);
  for (const auto& [name, value] : device.attributes) {
    record += name == "dev" ? fmt::format("A: dev={}\n", value)
                            : fmt::format("H: {}={}\n", name, to_hex(Bytes(value.begin(), value.end())));
  }
  return record;
}

}  // namespace

ClientMemory::ClientMemory(void* owned) : data_(owned, g_object_unref) {}

std::span<std::uint8_t> ClientMemory::bytes() const {
  if (!data_) return {};
  return {as_data(data_)->data, static_cast<std::size_t>(as_data(data_)->data_len)};
}

std::uintptr_t ClientMemory::address() const { return as_data(data_)->client_addr; }

ClientMemory ClientMemory::follow(std::size_t offset, std::size_t size) const {
  if (size == 0) return {};
  if (get<std::uintptr_t>(offset) == 0) throw Refusal{EFAULT};
  UMockdevIoctlData* target = umockdev_ioctl_data_resolve(as_data(data_), offset, size, nullptr);
  if (target == nullptr) throw Refusal{EFAULT};
  return ClientMemory(target);
}

void ClientMemory::point(std::size_t offset, const ClientMemory& target) const {
  umockdev_ioctl_data_set_ptr(as_data(data_), offset, as_data(target.data_));
}

long Node::read(Client /*client*/, std::span<std::uint8_t> /*into*/) { throw Refusal{EINVAL}; }

long Node::write(Client /*client*/, ByteView /*bytes*/) { throw Refusal{EINVAL}; }

Testbed::Testbed(std::mutex& mutex) : mutex_(mutex) {
  // umockdev aborts if it cannot make its folder, and cuts off the paths of its sockets in silence.
  constexpr std::size_t longest_suffix = sizeof "/umockdev.XXXXXX/ioctl//dev/bus/usb/001/002";
  const std::string folder = g_get_tmp_dir();
  if (folder.size() + longest_suffix > sizeof sockaddr_un::sun_path || access(folder.c_str(), W_OK) != 0) {
    fail(errors::emulation_failed,
         "cannot keep sockets in {}. Set TMPDIR to a writable folder of at most {} characters.", folder,
         sizeof sockaddr_un::sun_path - longest_suffix);
  }
  g_log_set_default_handler(log_quietly, nullptr);
  testbed_ = umockdev_testbed_new();
}

Testbed::~Testbed() {
  {
    const std::lock_guard lock(mutex_);
    *open_ = false;
  }
  g_object_unref(testbed_);
}

void Testbed::add(const SysfsDevice& device, Node& node, bool permitted) {
  const std::string path = "/dev/" + device.node;
  const Route route{&mutex_, open_, &node};
  UMockdevIoctlBase* handler = umockdev_ioctl_base_new();
  connect_route(handler, "handle-ioctl", G_CALLBACK(on_ioctl), route);
  connect_route(handler, "handle-read", G_CALLBACK(on_read), route);
  connect_route(handler, "handle-write", G_CALLBACK(on_write), route);
  connect_route(handler, "client-connected", G_CALLBACK(on_client_connected), route);

  // The handler comes first, since adding the device announces it.
  GError* error = nullptr;
  umockdev_testbed_attach_ioctl(testbed_, path.c_str(), handler, &error);
  g_object_unref(handler);
  require_success(error, path);
  umockdev_testbed_add_from_string(testbed_, device_record(device).c_str(), &error);
  require_success(error, path);
  // libgpiod counts on the kernel's newline, which umockdev would make part of its file names.
  const std::string in_sysfs = "/sys" + device.path;
  umockdev_testbed_set_attribute(testbed_, in_sysfs.c_str(), "dev",
                                 (device.attributes.at("dev") + "\n").c_str());
  if (!permitted) std::filesystem::permissions(root() / "dev" / device.node, std::filesystem::perms::none);
}

void Testbed::list_on_bus(const SysfsDevice& device) {
  const std::filesystem::path folder = root() / "sys/bus" / device.subsystem / "devices";
  std::filesystem::create_directories(folder);
  std::error_code already_there;
  std::filesystem::create_symlink("../../.." + device.path, folder / device.node, already_there);
}

void Testbed::remove(const SysfsDevice& device) {
  const std::string path = "/sys" + device.path;
  umockdev_testbed_uevent(testbed_, path.c_str(), "remove");
  umockdev_testbed_remove_device(testbed_, path.c_str());
  // The handler stays, for a client that opened the node at this very moment.
  std::error_code already_gone;
  std::filesystem::remove(root() / "dev" / device.node, already_gone);
  std::filesystem::remove(root() / "sys/dev/char" / device.attributes.at("dev"), already_gone);
}

std::filesystem::path Testbed::root() const {
  const std::unique_ptr<gchar, decltype(&g_free)> folder(umockdev_testbed_get_root_dir(testbed_), g_free);
  return folder.get();
}

}  // namespace cellbench::emulator
