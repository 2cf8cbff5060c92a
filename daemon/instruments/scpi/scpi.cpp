#include <algorithm>

#include "daemon/instruments/errors.hpp"
#include "daemon/instruments/scpi/commands.hpp"
#include "daemon/instruments/scpi/replies.hpp"

namespace cellbench::instruments {
namespace {

class Scpi final : public Protocol {
 public:
  explicit Scpi(Connection connection)
      : connection_(std::move(connection)),
        description_(connection_.description),
        keys_(description_.keys),
        clock_(connection_.clock) {}

  std::string identify() override {
    begin_exchange();
    in_step_ = true;
    return identity_.empty() ? "not asked" : identity_;
  }

  double read(const Channel& reading) override {
    begin_exchange();
    const std::vector<std::string> commands = scpi_commands(description_, reading.keys["query"]);
    for (const std::string& command : commands) send(command);
    const std::string reply = receive(commands.back());
    end_exchange(commands.back());
    return parse_scpi_number(reply, reading.keys.has("field") ? reading.keys["field"].as<std::size_t>() : 0,
                             reading.unit);
  }

  void set(const Assignment& assignment) override {
    begin_exchange();
    const std::vector<std::string> commands = commands_for(assignment);
    for (const std::string& command : commands) send(command);
    end_exchange(commands.back());
  }

  /// The commands go out before anything is asked, since an instrument that has stopped answering may still
  /// obey.
  void make_safe() override {
    std::vector<std::string> commands;
    if (keys_["safe"].type() == engine::Schema::Type::list)
      commands = scpi_commands(description_, keys_["safe"]);
    for (const Assignment& each : description_.safe)
      std::ranges::copy(commands_for(each), std::back_inserter(commands));
    if (commands.empty()) return;
    const bool was_in_step = std::exchange(in_step_, false) && line_ && line_->read(0s).empty();
    if (!was_in_step) reconnect();
    for (const std::string& command : commands) send(command);
    if (!was_in_step) find_identity();
    // Entries from before a broken exchange say nothing about these commands.
    if (!was_in_step) take_errors();
    end_exchange(commands.back());
  }

 private:
  std::vector<std::string> commands_for(const Assignment& assignment) const {
    const std::string value =
        assignment.choice != nullptr ? assignment.choice->text() : fmt::format("{:.12g}", assignment.number);
    return mapped(
        scpi_commands(description_, assignment.setting->keys["command"]),
        [&](const std::string& command) { return engine::replaced(command, value_placeholder, value); });
  }

  void reconnect() {
    line_.reset();
    received_.clear();
    line_ = connection_.open();
  }

  /// Whatever ends an exchange early leaves `in_step_` false, so that its late reply answers nothing else.
  void begin_exchange() {
    if (std::exchange(in_step_, false) && line_->read(0s).empty()) return;
    reconnect();
    find_identity();
    take_errors();
  }

  void end_exchange(const std::string& command) {
    const std::string entries = take_errors();
    if (!received_.empty()) {
      fail(errors::instrument_garbled, "it sent {} beyond its answer to {}. Check that command's syntax.",
           engine::quote(received_), engine::quote(command));
    }
    in_step_ = true;
    if (entries.empty()) return;
    fail(errors::instrument_error, "after {} its error queue holds {}. Look that up in its manual.",
         engine::quote(command), entries);
  }

  /// Discards all up to the answer to the identity's query.
  void find_identity() {
    const Duration end = clock_.now() + description_.timeout();
    while (!line_->read(0s).empty() && clock_.now() < end) continue;
    if (keys_["identity"].is("none")) return;
    const std::string& query = keys_["identity"].text();
    send(query);
    std::string reply = receive(query);
    const auto is_it = [&] { return identity_.empty() ? may_be_identity(reply) : reply == identity_; };
    constexpr int stale_replies_max = 100;
    for (int stale = 0; !is_it(); ++stale, reply = receive(query)) {
      if (stale < stale_replies_max) continue;
      fail(errors::instrument_garbled, "it sends lines such as {} unasked. Turn that off at its panel.",
           engine::quote(reply));
    }
    if (keys_.has("model") && !engine::contains(lower_case(reply), lower_case(keys_["model"].text()))) {
      fail(errors::wrong_instrument, "it is {}, and no {}. Check the address, or set `model`.",
           engine::quote(reply), keys_["model"].text());
    }
    identity_ = reply;
  }

  /// Empties the error queue, and gives its entries.
  std::string take_errors() {
    constexpr std::size_t entries_max = 50;
    const std::string& query = keys_["errors"].text();
    std::vector<std::string> entries;
    while (query != "none" && entries.size() < entries_max) {
      send(query);
      const std::string reply = receive(query);
      const std::optional<int> code = parse_scpi_error(reply);
      if (!code) {
        fail(errors::instrument_garbled,
             "it answered {} to {}. If it has no error queue, give it `errors: none`.", engine::quote(reply),
             query);
      }
      if (*code == 0) break;
      entries.push_back(engine::quote(reply));
    }
    return engine::joined(entries);
  }

  void send(const std::string& command) {
    const bool own_ending = connection_.address.kind == Address::Kind::vxi11 && keys_.has("vxi11_ending");
    const engine::Value& ending = keys_[own_ending ? "vxi11_ending" : "ending"];
    clock_.sleep_until(next_command_);
    line_->write(command + (ending.is("nul") ? std::string(1, '\0') : ending.is("crlf") ? "\r\n" : "\n"));
    Duration pause = keys_["pause"].duration();
    for (const engine::Value& slow : keys_["slow_commands"].items()) {
      if (lower_case(command).starts_with(lower_case(slow.key()))) pause = std::max(pause, slow.duration());
    }
    next_command_ = clock_.now() + pause;
    next_read_ = clock_.now() + keys_["read_pause"].duration();
  }

  std::string receive(const std::string& query) {
    constexpr std::size_t reply_size_max = 1 << 16;
    clock_.sleep_until(next_read_);
    const Duration end = clock_.now() + description_.timeout();
    while (received_.find('\n') == std::string::npos) {
      if (received_.size() >= reply_size_max) {
        fail(errors::instrument_garbled, "its answer to {} is longer than the limit of {} bytes.",
             engine::quote(query), reply_size_max);
      }
      const Duration left = end - clock_.now();
      if (left <= 0s) {
        fail(errors::instrument_timeout, "{} to {} within {:g} s. Check that command, or raise `timeout`.",
             received_.empty() ? "no answer came" : fmt::format("only {} came", engine::quote(received_)),
             engine::quote(query), to_seconds(description_.timeout()));
      }
      received_ += line_->read(left);
    }
    std::string reply = received_.substr(0, received_.find('\n'));
    received_.erase(0, reply.size() + 1);
    if (reply.ends_with('\r')) reply.pop_back();
    return reply;
  }

  Connection connection_;
  const Description& description_;
  const engine::Value& keys_;
  bus::Clock& clock_;
  std::unique_ptr<Line> line_;
  std::string identity_;
  std::string received_;
  bool in_step_ = false;  ///< Every query so far has had its answer.
  Duration next_command_{};
  Duration next_read_{};
};

void check_scpi(const Description& description) {
  if (description.address.kind == Address::Kind::modbus_tcp)
    description.keys["at"].fail(
        "this driver speaks SCPI. Give a resource such as TCPIP::HOST::5025::SOCKET.");
  for (const Channel& reading : description.readings) {
    if (!reading.keys.has("query")) reading.keys.fail("a reading needs its `query`, as in \"MEAS:VOLT?\".");
  }
  for (const Channel& setting : description.settings) {
    const auto has_value = [](const engine::Value& each) {
      return engine::contains(each.text(), value_placeholder);
    };
    if (std::ranges::none_of(setting.keys["command"].items(), has_value))
      setting.keys.fail("a setting needs a `command` with {value} in it, as in \"VOLT {value}\".");
  }
}

ProtocolKeys scpi_keys() {
  namespace schema = engine::schema;
  constexpr std::int64_t commands_max = 100;
  const auto time = [](const char* name, const char* help) {
    return schema::quantity(name, help, engine::Dimension::time, "0 s", "1 min");
  };
  const std::vector<std::string> endings{"lf", "crlf", "nul"};
  return {
      .device =
          {schema::integer("channel", "What `{channel}` stands for in commands.", 1, 999).with_default("1"),
           schema::text("identity", "The query for its identity, or `none`.").with_default("'*IDN?'"),
           schema::text("model", "Its identity must contain this."),
           schema::text("errors", "The query that pops its error queue, or `none`.")
               .with_default("'SYST:ERR?'"),
           schema::choice("ending", "What ends a command.", endings).with_default("lf"),
           schema::choice("vxi11_ending", "What ends it over VXI-11, if that differs.", endings),
           time("pause", "From one command to the next.").with_default("0 s"),
           time("read_pause", "From a query to reading its answer.").with_default("0 s"),
           schema::map("slow_commands", "The pause after commands that start with these words.",
                       time("", ""))},
      .reading = {schema::list("query", "Commands, of which the last is answered.", schema::text(), 1,
                               commands_max),
                  schema::integer("field", "Which of several comma-separated values, from 1.", 1, 1000)},
      .setting = {schema::list("command", "Commands, with `{value}`.", schema::text(), 1, commands_max)}};
}

}  // namespace

const ProtocolType& scpi_protocol() {
  static const ProtocolType type{
      .keys = instrument_keys("a VISA resource for a socket, VXI-11, a serial port or USBTMC.", scpi_keys()),
      .check = check_scpi,
      .connect = [](Connection connection) -> std::unique_ptr<Protocol> {
        return std::make_unique<Scpi>(std::move(connection));
      },
      .plain_twin = plain_scpi_twin};
  return type;
}

}  // namespace cellbench::instruments
