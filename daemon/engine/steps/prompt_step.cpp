#include "daemon/engine/steps/own_steps.hpp"

#include <fnmatch.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/run/running_step.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "reports/text.hpp"

namespace cellbench::engine {
namespace {

constexpr std::size_t answer_bytes_max = 1000;

std::atomic<bool>& asking_allowed() {
  static std::atomic<bool> allowed = false;
  return allowed;
}

/// A process in the background would be suspended for reading its terminal.
bool has_operator() { return asking_allowed() && tcgetpgrp(STDIN_FILENO) == getpgrp(); }

/// Gives nothing once the terminal's input has ended.
std::optional<std::string> await_typed_line(StepContext& step, Instant start) {
  constexpr int poll_ms = 50;
  const Duration left = step.time_left().value_or(Duration::max());
  for (;; step.checkpoint()) {
    // A virtual clock has not seen this time pass. Sleeping lets its time-out end the step.
    if (step.bench().file().is_virtual() && steady_now() - start > left) step.sleep(steady_now() - start);
    pollfd input{.fd = STDIN_FILENO, .events = POLLIN, .revents = 0};
    if (poll(&input, 1, poll_ms) <= 0) continue;
    std::array<char, 4096> line{};  // A terminal hands over whole lines, and none is longer.
    const ssize_t length = read(STDIN_FILENO, line.data(), line.size());
    if (length < 0 && errno == EINTR) continue;
    if (length <= 0) return std::nullopt;
    const std::string_view typed(line.data(), static_cast<std::size_t>(length));
    return std::string(trimmed(typed.substr(0, typed.find_first_of("\r\n"))));
  }
}

std::optional<std::string> ask_operator(StepContext& step) {
  const Value& args = step.args();
  const std::string choices = joined(mapped(args["choices"].items(), &Value::text));
  tcflush(STDIN_FILENO, TCIFLUSH);  // What was typed before the question does not answer it.
  for (const Instant start = steady_now();;) {
    const std::string question = args["question"].text() + (choices.empty() ? "" : " (" + choices + ")");
    std::fputs(fmt::format("\n{}\n> ", reports::printable(question)).c_str(), stderr);
    std::optional<std::string> answer = await_typed_line(step, start);
    const std::string objection = answer ? objection_to(*answer, args) : "";
    if (objection.empty()) return answer;
    std::fputs(reports::printable(objection).c_str(), stderr);
  }
}

void run_prompt(StepContext& context) {
  const Step& step = dynamic_cast<RunningStep&>(context).step();
  std::optional<std::string> answer = step.answer;
  if (!answer && has_operator()) answer = ask_operator(context);
  if (!answer) {
    fail(errors::no_answer, "nobody answered the prompt '{0}' ({1}). Give its answer with --answer {0}=TEXT.",
         step.id, quote(step.args["question"].text()));
  }
  if (const std::string objection = objection_to(*answer, step.args); !objection.empty())
    fail(errors::no_answer, "--answer {}: {}", step.id, objection);
  const Value* choice = find_word(step.args["choices"].items(), *answer, &Value::text);
  context.fact("answer", choice != nullptr ? choice->text() : *answer);
  context.fact("answered_by", step.answer ? "--answer" : "operator");
}

}  // namespace

std::string objection_to(const std::string& answer, const Value& args) {
  if (answer.size() > answer_bytes_max)
    return fmt::format("the answer is longer than the limit of {} bytes.", answer_bytes_max);
  const std::vector<std::string> choices = mapped(args["choices"].items(), &Value::text);
  if (!choices.empty() && !find_word(choices, answer))
    return fmt::format("{} is not {}.", quote(answer), joined(choices, " or "));
  if (args.has("pattern") && fnmatch(args["pattern"].text().c_str(), answer.c_str(), 0) != 0)
    return fmt::format("{} does not fit the pattern {}.", quote(answer), quote(args["pattern"].text()));
  return {};
}

void allow_asking() { asking_allowed() = true; }

StepType prompt_step() {
  return {
      .name = prompt_name,
      .summary =
          "Asks the operator, or waits for a barcode, and records the fact `answer`. It needs an `id`, by "
          "which `--answer ID=TEXT` answers it.",
      .arguments = {schema::text("question", "What to ask, or what to do.").required(),
                    schema::list("choices", "The answers that are accepted.", schema::text()),
                    schema::text("pattern", "What an answer must fit; *, ? and [0-9] are wildcards.")},
      .facts = {"answer", "answered_by"},
      .run = run_prompt,
      .wall_clock = true};
}

}  // namespace cellbench::engine
