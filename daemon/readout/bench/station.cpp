#include "daemon/readout/bench/station.hpp"

#include "daemon/traces/capture.hpp"

namespace cellbench::bench {
namespace {

[[noreturn]] void fail_without_reader() {
  fail(errors::not_on_bench, "This bench has no reader. Name its adapter under `reader` in the bench file.");
}

class MissingReader final : public iso15693::Transceiver {
 public:
  void field_on() override { fail_without_reader(); }
  void field_off() override {}
  bool field_is_on() const override { return false; }
  void run(std::span<iso15693::Exchange> /*exchanges*/) override { fail_without_reader(); }
};

}  // namespace

Station::Station(const BenchFile& file, std::uint64_t seed, const StopFlag& stop, traces::Capture* capture)
    : stop_(stop), capture_(capture), ports_(file, seed, stop, capture) {
  open();
  source_ = ports_.source();
}

void Station::open() {
  const ReaderConfig& config = ports_.reader_config();
  if (!config.present) {
    static MissingReader missing;
    air_.connect(&missing);
    return;
  }
  ports_.claim_reader();
  spi_ = ports_.open_spi(config.spi.clock_hz);
  iso15693::Transceiver& reader = reader_.emplace(*spi_, clock(), ledger(), stop_, config.chip);
  if (capture_ != nullptr) tapped_air_ = capture_->air(reader);
  air_.connect(tapped_air_ ? tapped_air_.get() : &reader);
}

ncx3320::Reader& Station::reader() {
  if (!ports_.reader_config().present) fail_without_reader();
  if (!reader_) fail(errors::adapter_lost, "the adapter is not open. Check its cable.");
  return *reader_;
}

bus::SpiBus& Station::borrow_spi() {
  reader().let_go();
  return *spi_;
}

void Station::reopen() {
  air_.connect(nullptr);
  tapped_air_.reset();
  reader_.reset();
  spi_.reset();
  ports_.close();
  open();
}

reports::KeyValues Station::identity() const {
  reports::KeyValues found;
  if (!reader_) return found;
  if (ports_.link().connected()) {
    const bus::AdapterIdentity adapter = ports_.link().identity();
    found = {{"adapter_chip", std::string(ftdi::traits(adapter.chip).name)},
             {"adapter_serial", adapter.serial}};
  }
  found.emplace_back("spi_clock_hz", std::to_string(spi_->abilities().clock_hz));
  found.emplace_back("reader_version", fmt::format("{:02X}", reader_->version()));
  found.emplace_back("reader_mode", ncx3320::to_string(reader_->mode()));
  return found;
}

}  // namespace cellbench::bench
