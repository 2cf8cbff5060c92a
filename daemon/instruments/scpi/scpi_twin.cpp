#include <map>

#include "daemon/instruments/plain_twin.hpp"
#include "daemon/instruments/scpi/commands.hpp"
#include "daemon/instruments/scpi/replies.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::instruments {
namespace {

class PlainScpiTwin final : public PlainTwin {
 public:
  explicit PlainScpiTwin(const Description& description) : description_(description) {
    for (const Channel& reading : description.readings) values_[reading.name] = resting_value(reading);
  }

  void write(Duration /*now*/, ByteView bytes) override {
    for (const std::uint8_t byte : bytes) {
      if (byte == '\n' || byte == '\0') {
        take(std::exchange(message_, {}));
      } else if (byte != '\r') {
        message_ += static_cast<char>(byte);
      }
    }
  }

 private:
  void take(const std::string& message) {
    const engine::Value& keys = description_.keys;
    if (keys["identity"].is(message))
      return reply(
          fmt::format("cellbench,{},0,0\n", keys.has("model") ? keys["model"].text() : "plain twin"));
    if (keys["errors"].is(message)) return reply(std::string_view("0,\"No error\"\n"));
    history_ += message + '\n';
    constexpr std::size_t history_max = 1 << 16;
    if (history_.size() > 2 * history_max) history_.erase(0, history_max);
    if (answer()) return;
    for (const Channel& setting : description_.settings) note(setting, message);
  }

  /// Several readings may end in one query, and differ in the commands before it or in their field.
  bool answer() {
    std::vector<double> fields;
    for (const Channel& reading : description_.readings) {
      const std::string lines =
          list_text(scpi_commands(description_, reading.keys["query"]), std::identity(), "\n");
      if (!history_.ends_with('\n' + lines + '\n')) continue;
      const auto field = reading.keys.has("field") ? reading.keys["field"].as<std::size_t>() : 1;
      fields.resize(std::max(fields.size(), field));
      fields[field - 1] = values_[reading.name];
    }
    if (fields.empty()) return false;
    reply(list_text(fields, [](double value) { return fmt::format("{}", value); }, ",") + '\n');
    return true;
  }

  void note(const Channel& setting, std::string_view message) {
    const Channel* reading = find_item(description_.readings, setting.name, &Channel::name);
    std::string before = "\n";
    for (const std::string& command : scpi_commands(description_, setting.keys["command"])) {
      const std::size_t at = command.find(value_placeholder);
      before += command + '\n';
      if (reading == nullptr || at == std::string::npos) continue;
      const std::size_t tail = command.size() - at - value_placeholder.size();
      if (message.size() < at + tail) return;
      const std::string_view value = message.substr(at, message.size() - at - tail);
      if (!history_.ends_with(engine::replaced(before, value_placeholder, value))) return;
      try {
        values_[setting.name] = read_back(*reading, setting, parse_scpi_number(value));
      } catch (const Error&) {
        return;  // A word that is no number cannot be read back.
      }
    }
  }

  const Description& description_;
  std::map<std::string, double> values_;
  std::string message_;
  std::string history_ = "\n";
};

}  // namespace

std::unique_ptr<sim::Twin> plain_scpi_twin(const Description& description) {
  return std::make_unique<PlainScpiTwin>(description);
}

}  // namespace cellbench::instruments
