#include "daemon/cli/command.hpp"

#include <sstream>

#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/version.hpp"

namespace cellbench::cli {
namespace {

constexpr std::string_view man_head = R"(.TH CELLBENCH 1 "" "cellbench {}" "User Commands"
.nh
.ad l
.SH NAME
cellbench \- hardware-in-the-loop bench for NFC sensor readout
.SH SYNOPSIS
.B cellbench
[\fB\-v\fR] \fICOMMAND\fR [\fIARGUMENTS\fR]
.SH DESCRIPTION
)";

constexpr std::string_view man_options = R"(.SH OPTIONS
.TP
\fB\-v\fR, \fB\-\-verbose\fR
Log what happens on standard error; twice for more
.TP
\fB\-h\fR, \fB\-\-help\fR
Describe the program or a command
.TP
\fB\-\-version\fR
Print the version
.SH COMMANDS
)";

constexpr std::string_view man_tail = R"(.SH FILES
Below the prefix of the installation, such as /usr:
.TP
.I share/cellbench
The shipped scenarios and fixtures, which can be named from any folder
.TP
.I share/doc/cellbench
The manual, which starts at README.md, and the schemas
)";

constexpr std::string_view completion_head =
    R"(# Completion for cellbench, written by `cellbench reference bash-completion`.

# Sets what may follow the command $1: subcommands, flags, and options with a path or another value.
_cellbench_declare() {
  commands='' flags='' paths='' values='' scenarios=''
  case $1 in
)";

constexpr std::string_view completion_tail = R"sh(  esac
}

_cellbench() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command=cellbench
  local commands flags paths values scenarios each program
  COMPREPLY=()
  _cellbench_declare "$command"
  for each in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ -n $each && " $commands " == *" $each "* ]] || continue
    command+=" $each"
    _cellbench_declare "$command"
  done
  if [[ " $values " == *" $before "* ]]; then
    return
  elif [[ " $paths " == *" $before "* ]]; then
    scenarios=''
  elif [[ $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$flags $paths $values --help --verbose" -- "$word")
    return
  elif [[ -n $commands ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$commands" -- "$word")
    return
  fi
  compopt -o filenames 2>/dev/null
  mapfile -t COMPREPLY < <(compgen -f -- "$word")
  if [[ -n $scenarios && ${#COMPREPLY[@]} == 0 ]] && program=$(type -P "${COMP_WORDS[0]}"); then
    program=$(realpath "$program")
    mapfile -t COMPREPLY < <(cd "${program%/*}/../share/cellbench/scenarios" 2>/dev/null &&
      compgen -f -X '*/_*' -G '*/*' -- "$word" | while read -r each; do
        [[ -f $each && $each == "$word"* ]] && echo "$each"
      done | sort -u)
  fi
}

complete -F _cellbench cellbench
)sh";

std::string roff(std::string_view text) {
  using engine::replaced;
  return replaced(replaced(replaced(replaced(text, "\\", "\\e"), "-", "\\-"), "'", "\\(aq"), "`", "\\(ga");
}

/// Examples and indented lines keep their breaks.
std::string roff_paragraphs(const std::string& text) {
  std::string page = ".PP\n";
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(' ') || line.starts_with("Example")) page += ".br\n";
    page += line.empty() ? ".PP\n" : "\\&" + roff(line) + '\n';
  }
  return page;
}

void add_man_section(const Command& command, const std::string& path, std::string& page) {
  std::string usage = path;
  std::string options;
  for (const Option& option : command.options) {
    if (!option.name.starts_with('-')) {
      const std::string word = option.name + (option.repeats ? "..." : "");
      usage += option.required ? " " + word : " [" + word + "]";
    }
    options +=
        fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n\\&{}{}\n", roff(option.name), roff(option.value),
                    roff(option.help), option.repeats && !option.value.empty() ? " (may be repeated)" : "");
  }
  page += fmt::format(".SS \"{}\"\n\\&{}.\n{}", roff(usage), roff(command.summary), options);
  if (!command.details.empty()) page += roff_paragraphs(command.details);
  for (const Command& below : command.subcommands) add_man_section(below, path + ' ' + below.name, page);
}

bool takes_path(const Option& option) {
  return engine::contains(option.value, "FILE") || engine::contains(option.value, "DIR") ||
         option.value == "SCENARIO" || option.value == "ADDRESS";
}

void add_completion_case(const Command& command, const std::string& path, std::string& script) {
  std::map<std::string, std::string> lists;
  const auto add = [&](const char* list, const std::string& word) {
    lists[list].append(lists[list].empty() ? "" : " ").append(word);
  };
  for (const Command& below : command.subcommands) add("commands", below.name);
  for (const Option& option : command.options) {
    if (option.name == "SCENARIO") add("scenarios", "yes");
    if (option.name.starts_with('-'))
      add(option.value.empty() ? "flags" : takes_path(option) ? "paths" : "values", option.name);
  }
  script += fmt::format("    '{}')", path);
  for (const auto& [list, words] : lists) script += fmt::format(" {}='{}'", list, words);
  script += " ;;\n";
  for (const Command& below : command.subcommands)
    add_completion_case(below, path + ' ' + below.name, script);
}

}  // namespace

std::string man_page(const Command& root) {
  std::string page =
      fmt::format(man_head, version()) + roff(root.summary) + '\n' + roff_paragraphs(root.details);
  page += man_options;
  for (const Command& below : root.subcommands) add_man_section(below, root.name + ' ' + below.name, page);
  return page.append(man_tail);
}

std::string bash_completion(const Command& root) {
  std::string script(completion_head);
  add_completion_case(root, root.name, script);
  return script.append(completion_tail);
}

}  // namespace cellbench::cli
