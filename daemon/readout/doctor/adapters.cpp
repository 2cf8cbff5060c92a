#include "daemon/readout/doctor/adapters.hpp"

#include "hil_adapters/base/log.hpp"
#include "hil_adapters/ftdi/mpsse.hpp"
#include "hil_adapters/ftdi/usb_link.hpp"
#include "hil_adapters/linux/node.hpp"

namespace cellbench::doctor {
namespace {

Adapter describe_listing(const ftdi::AdapterListing& listing) {
  using Access = ftdi::AdapterListing::Access;
  const auto chip = listing.chip();
  std::string text =
      fmt::format("{} at {}", chip ? ftdi::traits(*chip).name : "an unsupported FTDI chip", listing.node());
  if (!listing.product.empty()) text += ", " + listing.product;
  if (listing.access == Access::denied) text += ", no permission";
  if (listing.access == Access::failed) text += ", does not answer";
  return {listing.url(), text, chip.has_value()};
}

}  // namespace

std::vector<Adapter> find_adapters() {
  std::vector<Adapter> adapters;
  try {
    for (const ftdi::AdapterListing& listing : ftdi::list_adapters())
      adapters.push_back(describe_listing(listing));
  } catch (const Error& error) {
    // A host without USB may still have nodes.
    logging::warning("{}", error.what());
  }
  for (std::string& node : kernel::list_nodes("spidev"))
    adapters.push_back({std::move(node), "SPI, through the kernel"});
  for (std::string& node : kernel::list_nodes("i2c-"))
    adapters.push_back({std::move(node), "I2C, through the kernel"});
  return adapters;
}

std::string only_adapter(const std::vector<Adapter>& adapters) {
  std::string chosen;
  for (const Adapter& adapter : adapters) {
    if (!adapter.mpsse) continue;
    if (!chosen.empty()) {
      fail(errors::adapter_ambiguous,
           "Several adapters are plugged in. Name the reader's, as in --adapter {}", chosen);
    }
    chosen = adapter.name;
  }
  return chosen.empty() ? "ftdi:///1" : chosen;
}

}  // namespace cellbench::doctor
