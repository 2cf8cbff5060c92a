#include "daemon/passport/steps/gateway_part.hpp"

#include "daemon/passport/gateway_section.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::steps {
namespace {

constexpr Duration gateway_poll_time = 200us;
constexpr std::size_t passport_pages_max = 8;
constexpr std::size_t noted_secrets_max = 1000;

/// Pieces of a block's plaintext that are long enough not to turn up by chance.
void note_secrets(std::vector<Bytes>& secrets, const mcu::Block& block) {
  constexpr std::ptrdiff_t piece_size = 12;
  if (std::ssize(block.metadata) >= piece_size)
    secrets.emplace_back(block.metadata.begin(), block.metadata.begin() + piece_size);
  for (const firmware::Sample& sample : block.samples) {
    Bytes bytes(firmware::sample_size);
    firmware::Writer out(bytes);
    firmware::write_sample(out, sample);
    secrets.emplace_back(bytes.begin(), bytes.begin() + piece_size);
  }
}

}  // namespace

GatewayPart::GatewayPart(bench::Bench& bench)
    : bench_(bench),
      mcu_(bench.device<bench::McuDevice>()),
      log_(bench.part<bench::LogPart>(mcu_)),
      scenario_number_(bench.recorder().result().scenarios.size()) {}

GatewayPart::~GatewayPart() {
  try {
    write_pages();
  } catch (const std::exception& error) {
    logging::warning("no passport page was written: {}", error.what());
  }
}

void GatewayPart::write_pages() {
  const std::filesystem::path& folder = bench_.recorder().folder();
  if (!end_system_ || folder.empty()) return;
  gateway::Archive archive = end_system_->archive();
  const char* notice =
      mcu_.board() != nullptr ? "This log is the virtual controller's, not a real battery's." : "";
  std::size_t pages = 0;
  for (const auto& [unit, tallies] : archive.units()) {
    if (++pages > passport_pages_max && unit != mcu_.config().unit) continue;
    write_file(folder / fmt::format("passport-{}-unit-{}.html", scenario_number_, unit),
               gateway::passport_page(archive.passport(unit), false, notice));
  }
}

gateway::StageObserver GatewayPart::observer() {
  return [this](gateway::Stage stage, const gateway::Receipt& receipt) { hops_.note(stage, receipt); };
}

gateway::EndSystem& GatewayPart::end_system() {
  if (!end_system_)
    end_system_.emplace(folder_ / "end-system.db", mcu_.keys().end_system, observer(),
                        options_.checks.chosen());
  return *end_system_;
}

std::unique_ptr<gateway::Uplink> GatewayPart::own_uplink(std::string& way) {
  std::optional<gateway::Broker> broker = gateway::broker_of(bench_.file());
  way = broker ? broker->url() : "direct";
  if (!broker) return gateway::direct_uplink(end_system());
  // Topics of its own keep the scenario apart from other runs, and from a daemon's end system.
  std::array<std::uint8_t, 6> run{};
  SystemRandom().fill(run);
  broker->topic += "/run-" + to_hex(run);
  intake_.emplace(*broker, end_system());
  for (const auto deadline = steady_now() + options_.timeout; !intake_->ready();) {
    bench_.stop().check();
    if (intake_->refused()) fail(errors::broker_refused, "{}", intake_->problem());
    if (steady_now() > deadline) {
      const std::string problem = intake_->problem();
      fail(errors::broker_unreachable, "{}",
           problem.empty() ? fmt::format("the broker {} does not answer.", way) : problem);
    }
    std::this_thread::sleep_for(1ms);
  }
  return std::make_unique<gateway::BrokerUplink>(*broker, bench_.file()["gateway"]["name"].text(),
                                                 observer());
}

std::string GatewayPart::start(const Options& options) {
  if (gateway_) fail(errors::bad_usage, "the gateway is running already. A scenario starts it once.");
  if (log_.suite())
    fail(errors::bad_usage, "a log is open, and its envelope has gone by. Put `gateway` before `log`.");
  options_ = options;
  if (options.remote) {
    // Nothing else would tell a daemon's passport that no real battery is behind these values.
    log_.set_preface(fmt::format("source=test bench, {}\n",
                                 mcu_.board() != nullptr ? "virtual" : to_string(bench_.source())));
  }
  const engine::Value& section = bench_.file()["gateway"];
  std::string way = options.remote ? section[section.has("broker") ? "broker" : "push"].text() : "";
  auto tap = std::make_unique<gateway::Tap>(
      options.remote ? gateway::remote_uplink(bench_.file(), observer()) : own_uplink(way),
      SeededRandom(bench_.seed(), "uplink attacker"));
  tap_ = tap.get();
  gateway_.emplace(options.remote ? section["spool"].path() : folder_ / "spool.db", options.spool_limit,
                   std::move(tap), observer());
  // With no network there is no thread, and a run repeats exactly.
  if (options.remote || intake_) gateway_->start();
  log_.subscribe([this](const mcu::Record& record) { forward(record); });
  return way;
}

void GatewayPart::eavesdrop() {
  if (log_.suite()) fail(errors::bad_usage, "a log is open already. Start eavesdropping before `log`.");
  eavesdropping_ = true;
  tap_->eavesdrop();
}

std::uint16_t GatewayPart::spare_unit() {
  if (last_spare_unit_ >= UINT16_MAX - 1)
    fail(errors::bad_usage, "the scenario has used up all unit numbers.");
  if (++last_spare_unit_ == mcu_.config().unit) ++last_spare_unit_;
  return last_spare_unit_;
}

void GatewayPart::forward(const mcu::Record& record) {
  Bytes bytes = record.bytes;
  const bool opened = eavesdropping_ || !options_.encryption;
  if (opened && gateway::is_envelope(bytes)) {
    key_ = firmware::open_envelope(bytes, mcu_.keys().end_system);
  } else if (opened && key_) {
    if (const auto block = mcu::open_block(bytes, *key_); block && secrets_.size() < noted_secrets_max)
      note_secrets(secrets_, *block);
    if (!options_.encryption) firmware::open_block(bytes, *key_);  // It decrypts in place.
  }
  offer({&bytes, 1});
  if (options_.lockstep) deliver([this] { bench_.stop().check(); });
}

void GatewayPart::offer(gateway::Records records) {
  for (std::size_t count = 0; !records.empty(); records = records.subspan(count)) {
    count = std::min(records.size(), options_.spool_limit);
    const std::size_t size_allowed = options_.spool_limit - count;
    if (gateway_->status().spooled > size_allowed) {
      if (push_backs_++ == 0)
        logging::warning("the gateway's spool is full, so logging waits for the end system.");
      drain_to(size_allowed, [this] { bench_.stop().check(); });
    }
    gateway_->accept(records.first(count));
    for (const Bytes& record : records.first(count)) {
      const auto header = firmware::SecureHeader::read(record);
      if (header && !options_.remote && !gateway::is_envelope(record))
        acknowledged_[header->unit].push_back(gateway::receipt_of(record));
    }
    if (!gateway_->started()) gateway_->turn({});
  }
}

bool GatewayPart::drain_to(std::size_t size, const std::function<void()>& checkpoint) {
  std::size_t before = SIZE_MAX;
  Instant progress;
  for (std::size_t now = gateway_->status().spooled; now > size; now = gateway_->status().spooled) {
    checkpoint();
    const bool shrank = now < std::exchange(before, now);
    if (shrank) progress = steady_now();
    if (gateway_->started()) {
      if (steady_now() > progress + options_.timeout) return false;
      std::this_thread::sleep_for(gateway_poll_time);
      continue;
    }
    // Nothing is under way without a network, so waiting would change nothing. A few tries outlast an attack.
    constexpr int tries_max = 3;
    for (int tries = 0; gateway_->status().spooled == now; ++tries) {
      if (tries == tries_max) return false;
      gateway_->retry();
      gateway_->turn({});
    }
  }
  return true;
}

void GatewayPart::deliver(const std::function<void()>& checkpoint) {
  if (drain_to(0, checkpoint)) return;
  const gateway::Gateway::Status status = gateway_->status();
  std::string problem = status.problem.empty() && intake_ ? intake_->problem() : status.problem;
  if (problem.empty()) problem = "no end system answers. Check that one runs, with the same `topic`.";
  fail(errors::not_delivered, "{} record(s) are still in the spool: {}", status.spooled, problem);
}

}  // namespace cellbench::steps
