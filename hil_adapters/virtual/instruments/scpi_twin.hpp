// What the SCPI twins share: lines, headers, parameters, the error queue and the common commands.
#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hil_adapters/virtual/instruments/outbox.hpp"
#include "hil_adapters/virtual/instruments/twin.hpp"

namespace cellbench::sim {

/// A command throws one of these, which goes into the error queue. The rest of its line is dropped.
struct ScpiRefusal {
  int code;
  std::string_view text;
};

namespace scpi_refusal {
inline constexpr ScpiRefusal syntax{-102, "Syntax error"}, data_type{-104, "Data type error"},
    extra_parameter{-108, "Parameter not allowed"}, missing_parameter{-109, "Missing parameter"},
    unknown_header{-113, "Undefined header"}, out_of_range{-222, "Data out of range"},
    illegal_value{-224, "Illegal parameter value"}, stale{-230, "Data corrupt or stale"},
    queue_overflow{-350, "Queue overflow"}, overrun{-363, "Input buffer overrun"};
}

/// A command's parameters, in lower case. A parameter that is missing or wrong throws a ScpiRefusal.
struct ScpiParameters {
  std::vector<std::string> words;

  bool has(std::size_t index) const { return index < words.size(); }
  const std::string& word(std::size_t index) const;
  /// `mnemonic` is spelt as in a manual, with its short form in capitals.
  bool is(std::size_t index, std::string_view mnemonic) const;
  /// These take MIN and MAX too.
  double number(std::size_t index, double min, double max) const;
  bool boolean(std::size_t index) const;
};

class ScpiTwin : public Twin {
 public:
  void write(Duration now, ByteView bytes) final;
  Bytes read(Duration now) final { return outbox_.take(now); }
  std::optional<Duration> next_due() const final { return outbox_.next_due(); }
  void disconnect(Duration now) final;

 protected:
  struct Manner {
    std::string identity;
    std::string line_end = "\n";
    Duration reply_time = 1ms;
  };

  ScpiTwin(Manner manner, const TwinSetup& setup, std::shared_ptr<LabWorld> world);

  /// A header is spelt as in a manual, "[SOURce]:VOLTage:[LEVel]", and a query's without its question mark.
  void on_command(std::string_view header, std::size_t parameters_max,
                  std::function<void(const ScpiParameters&)> action);
  void on_query(std::string_view header, std::size_t parameters_max,
                std::function<std::string(const ScpiParameters&)> answer);

  /// A model may lose or refuse a line before it is parsed.
  virtual bool hears(Duration /*now*/, std::string_view /*line*/) { return true; }
  /// Words an entry of the error queue, or with code 0 the empty queue.
  virtual std::string error_text(const ScpiRefusal& error);
  virtual void reset() = 0;

  /// The command in hand is carried out at this instant, which is after all earlier work.
  Duration time() const { return busy_until_; }
  void work_for(Duration time) { busy_until_ += time; }
  LabWorld& world() const { return *world_; }

 private:
  struct Entry {
    std::vector<std::string> header;
    bool is_query;
    std::size_t parameters_max;
    std::function<std::string(const ScpiParameters&)> run;
  };

  void run_line(Duration now, std::string_view line);
  /// `path` is where a header without a leading colon starts from.
  std::optional<std::string> run_command(std::string_view text, std::vector<std::string>& path);
  void queue_error(const ScpiRefusal& error);

  Manner manner_;
  std::shared_ptr<LabWorld> world_;
  std::vector<Entry> entries_;
  std::string line_;
  bool overrun_ = false;
  std::deque<ScpiRefusal> errors_;
  Duration busy_until_{};
  Outbox outbox_;
};

}  // namespace cellbench::sim
