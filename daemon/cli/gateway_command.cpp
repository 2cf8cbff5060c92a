#include <thread>

#include "daemon/cli/remote_options.hpp"
#include "daemon/controller/logs/log_file.hpp"
#include "daemon/passport/spool.hpp"
#include "hil_adapters/base/log.hpp"
#include "reports/text.hpp"

namespace cellbench::cli {
namespace {

/// Hands records to a daemon's gateway, and waits while its spool is full.
class RecordSender {
 public:
  explicit RecordSender(const Arguments& arguments)
      : remote_(chosen_server(arguments)),
        timeout_(chosen_time(arguments, "--patience", 0s, 720h).value_or(60s)) {}

  void add(Bytes record) {
    constexpr std::size_t batch_bytes = 131'072;
    waiting_bytes_ += record.size();
    waiting_.push_back(std::move(record));
    if (waiting_bytes_ >= batch_bytes || waiting_.size() == gateway::batch_records_max) flush();
  }

  void flush() {
    for (gateway::Records rest = waiting_; !rest.empty();) rest = rest.subspan(send_some(rest));
    waiting_.clear();
    waiting_bytes_ = 0;
  }

  std::uint64_t acknowledged() const { return acknowledged_; }

 private:
  std::size_t send_some(gateway::Records records) {
    for (const auto deadline = steady_now() + timeout_;;) {
      try {
        remote_.call("POST", "/v1/gateway/records", gateway::batch_json(records));
        acknowledged_ += records.size();
        return records.size();
      } catch (const Error& error) {
        if (error.code() != errors::spool_full) throw;
        if (records.size() == 1 && steady_now() >= deadline) {
          fail(errors::spool_full,
               "the gateway's spool stays full. It has the first {} record(s). Send the files again later: "
               "the end system drops what it has.",
               acknowledged_);
        }
      }
      if (!std::exchange(warned_, true)) logging::warning("the gateway's spool is full, so sending waits.");
      if (records.size() == 1) std::this_thread::sleep_for(100ms);
      records = records.first((records.size() + 1) / 2);
    }
  }

  server::Remote remote_;
  Duration timeout_;
  std::vector<Bytes> waiting_;
  std::size_t waiting_bytes_ = 0;
  std::uint64_t acknowledged_ = 0;
  bool warned_ = false;
};

int send_to_gateway(const Arguments& arguments) {
  RecordSender sender(arguments);
  int status = 0;
  for (const std::string& file : arguments.list("FILE")) {
    mcu::LogReader reader(file);
    while (std::optional<mcu::Record> record = reader.next()) {
      if (record->kind != mcu::Record::Kind::unreadable && record->bytes.size() <= gateway::record_size_max) {
        sender.add(std::move(record->bytes));
      } else {
        logging::warning("{} holds bytes that are no record. They were not sent; see `cellbench log verify`.",
                         file);
        status = static_cast<int>(Blame::device);
      }
    }
    sender.flush();
  }
  fmt::print("The gateway has acknowledged {} record(s).\n", sender.acknowledged());
  return status;
}

int show_acquisition(const Arguments& arguments) {
  const server::Json status = chosen_server(arguments).call("GET", "/v1/acquisition");
  if (arguments.has("--json")) {
    fmt::print("{}\n", status.dump());
    return 0;
  }
  for (const std::string& name : status.keys()) {
    fmt::print("{}:{}\n", reports::printable(name), status[name].is_null() ? " none" : "");
    for (const std::string& key : status[name].keys()) {
      if (const server::Json& value = status[name][key]; !value.is_null())
        fmt::print("  {:<12} {}\n", reports::printable(key), value.dump());
    }
  }
  return 0;
}

}  // namespace

Command gateway_command() {
  return {.name = "gateway",
          .summary = "Feed and watch a daemon's gateway and end system",
          .subcommands = {
              {.name = "send",
               .summary = "Give secure logs to the gateway, unopened",
               .details = "Sending a log twice does no harm.",
               .options = with_server_options(
                   {{"FILE", "", "Secure logs, oldest first", true, true},
                    {"--patience", "TIME", "How long the spool may stay full (default: 60s)"}}),
               .run = send_to_gateway},
              {.name = "status",
               .summary = "Show the spool, the end system's counts, and what keeps either from the broker",
               .options = with_server_options({{"--json", "", "As JSON"}}),
               .run = show_acquisition}}};
}

}  // namespace cellbench::cli
