#include "daemon/readout/bench/port.hpp"

#include <filesystem>

#include "hil_adapters/ftdi/mpsse.hpp"
#include "hil_adapters/ftdi/usb_link.hpp"

namespace cellbench::bench {

bus::MpsseLink& Port::open_usb(const ftdi::AdapterUrl& url) {
  close();
  const std::vector<ftdi::AdapterListing> adapters = ftdi::list_adapters(url);
  const ftdi::AdapterListing& adapter =
      adapters[found_ ? ftdi::find_again(*found_, adapters) : ftdi::choose_adapter(url, adapters)];
  if (std::string name = adapter.url(url.channel); name != name_) {
    lock_ = Lock(name);
    name_ = std::move(name);
  }
  found_ = adapter;
  link_ = ftdi::open_adapter({.text = name_,
                              .vendor = adapter.vendor_id,
                              .product = adapter.product_id,
                              .place = adapter.place,
                              .channel = url.channel});
  return *link_;
}

bus::MpsseLink& Port::open(const std::optional<ftdi::AdapterUrl>& url, bus::MpsseLink* model) {
  const auto open_own = [&]() -> bus::MpsseLink& { return url ? open_usb(*url) : *model; };
  if (capture_ != nullptr) tapped_ = capture_->link(role_, open_own);
  bus::MpsseLink& link = capture_ != nullptr ? *tapped_ : open_own();
  const bus::AdapterIdentity adapter = link.identity();
  identity_ = {{"adapter_chip", std::string(ftdi::traits(adapter.chip).name)},
               {"adapter_serial", adapter.serial}};
  return link;
}

void Port::lock_node(const std::string& node) {
  if (lock_) return;
  std::error_code unresolved;
  const std::filesystem::path real = std::filesystem::canonical(node, unresolved);
  lock_.emplace(unresolved ? node : real.string());
}

void check_one_clock(const engine::Value& adapter, const BenchFile& file) {
  if (adapter.is("virtual") == file.is_virtual()) return;
  adapter.fail("readers and wired buses must be all virtual or all real, as they share one clock.");
}

}  // namespace cellbench::bench
