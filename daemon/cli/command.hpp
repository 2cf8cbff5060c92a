// A command declares its options once, as data. Only parser.cpp sees the parsing library.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "daemon/engine/files/quantity.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::cli {

struct Option {
  std::string name;   ///< "--bench", or "SCENARIO" for a positional argument.
  std::string value;  ///< What help calls the option's value. Empty for a flag or a positional argument.
  std::string help;
  bool required = false;
  bool repeats = false;
  /// For a positional argument: it takes the words after `--` exactly as they are.
  bool verbatim = false;
};

/// What the user gave, by the options' names.
class Arguments {
 public:
  void set(const std::string& name, std::vector<std::string> values) { values_[name] = std::move(values); }

  bool has(const std::string& name) const { return values_.contains(name); }
  std::string text(const std::string& name, const std::string& fallback = "") const;
  std::vector<std::string> list(const std::string& name) const;
  /// Fails with `bad_usage` unless the value is a whole number from `min` to `max`.
  std::uint64_t integer(const std::string& name, std::uint64_t fallback, std::uint64_t min = 0,
                        std::uint64_t max = UINT64_MAX) const;
  /// Fails with `bad_usage` unless the value is hex.
  std::vector<std::uint8_t> hex(const std::string& name) const;
  /// The value in `unit`, if it was given. Fails with `bad_usage`.
  std::optional<double> quantity(const std::string& name, engine::Dimension dimension,
                                 std::string_view unit) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
  std::string name;
  std::string summary;
  std::string details;  ///< Follows the options in `--help`.
  std::vector<Option> options;
  std::function<int(const Arguments&)> run;  ///< Returns the exit status. Empty if there are subcommands.
  std::vector<Command> subcommands;
};

/// The program itself, with every command below it.
Command program();
/// It hands over to the program cellbench-emulate, which takes the same options.
Command emulate_command();

/// Fails with `write_failed` if anything that was printed has not got through. `dispatch` calls it after
/// every command, so a command needs it only before an act that depends on the output.
void flush_output();

/// Prints the error on standard error, and returns its exit status.
int report_error(const Error& error);

/// Parses the command line, runs the command that it names, and reports errors. Returns the exit status.
int dispatch(const Command& root, int argc, const char* const* argv);

std::string man_page(const Command& root);
std::string bash_completion(const Command& root);

}  // namespace cellbench::cli
