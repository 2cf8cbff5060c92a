#include <fcntl.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <string_view>

#include "daemon/cli/command.hpp"
#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/log.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/base/stop.hpp"
#include "hil_adapters/base/version.hpp"

namespace cellbench::cli {
namespace {

constexpr int signal_status_base = 128;

bool is_positional(const Option& option) { return !option.name.starts_with('-'); }

void declare_option(CLI::App& app, const Option& option) {
  if (!is_positional(option) && option.value.empty()) {
    app.add_flag(option.name)->description(option.help);
    return;
  }
  CLI::Option* added = app.add_option(option.name)->description(option.help)->required(option.required);
  added->type_name(option.value);
  if (!option.repeats) return;
  added->take_all();
  if (is_positional(option)) added->expected(1, -1)->allow_extra_args();
}

void declare(CLI::App& app, const Command& command) {
  app.footer(command.details);
  for (const Option& option : command.options) declare_option(app, option);
  app.require_subcommand(0, command.subcommands.empty() ? 0 : 1);
  for (const Command& below : command.subcommands) {
    declare(*app.add_subcommand(below.name, below.summary)->group("Commands"), below);
  }
}

bool has_verbatim(const Command& command) { return std::ranges::any_of(command.options, &Option::verbatim); }

/// Whether the command that these words name has a verbatim argument.
bool takes_verbatim(const Command& command, const char* const* word, const char* const* end) {
  if (command.subcommands.empty()) return has_verbatim(command);
  word = std::find_if(word, end, [](std::string_view text) { return !text.starts_with('-'); });
  return word != end && std::ranges::any_of(command.subcommands, [&](const Command& below) {
           return below.name == *word && takes_verbatim(below, word + 1, end);
         });
}

/// The last command that the line names, with what was parsed for it.
std::pair<const CLI::App&, const Command&> command_reached(const CLI::App& app, const Command& command) {
  for (const Command& below : command.subcommands) {
    if (app.got_subcommand(below.name)) return command_reached(*app.get_subcommand(below.name), below);
  }
  return {app, command};
}

int run_parsed(const CLI::App& whole, const Command& root, const std::vector<std::string>& verbatim) {
  const auto [app, command] = command_reached(whole, root);
  if (!command.run) {
    fmt::print(stderr, "{}", app.help(app.get_parent() == nullptr ? "" : app.get_parent()->get_name()));
    return static_cast<int>(Blame::input);
  }
  Arguments arguments;
  for (const Option& option : command.options) {
    const CLI::Option* parsed = app.get_option(option.name);
    std::vector<std::string> values = parsed->results();
    if (option.verbatim) values.insert(values.end(), verbatim.begin(), verbatim.end());
    if (!values.empty()) arguments.set(option.name, std::move(values));
  }
  return command.run(arguments);
}

/// "cellbench signature verify", as far as the command line got.
std::string command_so_far(const CLI::App& app) {
  const auto below = app.get_subcommands();
  return below.empty() ? app.get_name() : app.get_name() + " " + command_so_far(*below.front());
}

/// What is wrong with a word that the command has no use for.
std::string stray_word_advice(const Command& command, const std::string& word) {
  const bool is_option = word.starts_with('-');
  if (!is_option && command.subcommands.empty()) {
    return fmt::format(
        "unexpected argument {}. Is its option missing, or the quotes around a value with spaces?",
        engine::quote(word));
  }
  // Without their dashes, which would make any two short options look alike.
  const auto bare = [](const std::string& name) {
    return name.substr(std::min(name.find_first_not_of('-'), name.size()));
  };
  std::vector<std::string> names;
  if (is_option) {
    for (const Option& option : command.options) {
      if (!is_positional(option)) names.push_back(bare(option.name));
    }
  } else {
    names = mapped(command.subcommands, &Command::name);
  }
  const std::string typed = word.substr(0, word.find('='));
  const std::string unknown =
      fmt::format("unknown {} {}.", is_option ? "option" : "command", engine::quote(typed));
  if (const auto meant = engine::likely_meant(bare(typed), names)) {
    return fmt::format("{} Did you mean '{}{}'?", unknown, is_option ? "--" : "", *meant);
  }
  return has_verbatim(command) ? unknown + " Put -- before the program to run." : unknown;
}

/// A stray word comes first: a mistyped option also leaves a required one missing.
std::string usage_fault(const CLI::App& app, const Command& root, const CLI::ParseError& error) {
  for (const std::string& word : app.remaining(true)) {
    if (word != "--") return stray_word_advice(command_reached(app, root).second, word);
  }
  return fmt::format("{}.", error.what());
}

/// Makes a write that cannot succeed fail as it does on a full disk.
void prepare_output() {
  // A handler, unlike SIG_IGN, is not passed on to the programs that cellbench starts.
  if (std::signal(SIGXFSZ, [](int) {}) == SIG_IGN) std::signal(SIGXFSZ, SIG_IGN);
  // The next file to be opened would take the number of a closed stream, and get what is printed.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

/// Gives the exit status of a command that has returned `status`. A failure keeps its own.
int conclude_output(int status) {
  try {
    flush_output();
    return status;
  } catch (const Error& error) {
    const int lost = report_error(error);
    return status != 0 ? status : lost;
  }
}

}  // namespace

int dispatch(const Command& root, int argc, const char* const* argv) {
  prepare_output();
  CLI::App app(root.summary, root.name);
  try {
    app.set_version_flag("--version", fmt::format("{} {}", root.name, version()));
    app.fallthrough();
    const CLI::Option* verbose =
        app.add_flag("-v,--verbose")->description("Log what happens on standard error; twice for more");
    declare(app, root);
    // CLI11 would take a word in brackets for a list.
    const char* const* end = argv + argc;
    const char* const* dashes = std::find(argv + 1, end, std::string_view("--"));
    const bool split = dashes != end && takes_verbatim(root, argv + 1, dashes);
    app.parse(split ? static_cast<int>(dashes - argv) : argc, argv);
    if (verbose->count() > 0) {
      logging::set_level(verbose->count() > 1 ? logging::Level::debug : logging::Level::info);
    }
    return conclude_output(run_parsed(app, root, {split ? dashes + 1 : end, end}));
  } catch (const CLI::Success& done) {
    return conclude_output(app.exit(done));
  } catch (const CLI::ParseError& error) {
    std::fputs(
        fmt::format("{} See '{} --help'.\n", usage_fault(app, root, error), command_so_far(app)).c_str(),
        stderr);
    return static_cast<int>(Blame::input);
  } catch (const Error& error) {
    return report_error(error);
  } catch (const Stopped& stopped) {
    return signal_status_base + stopped.signal;
  } catch (const std::exception& error) {
    // The library fmt throws when it cannot print.
    if (std::ferror(stdout) != 0) return conclude_output(0);
    return report_error(Error(errors::internal_error, error.what()));
  }
}

}  // namespace cellbench::cli
