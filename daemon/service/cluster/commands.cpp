#include "daemon/service/cluster/commands.hpp"

#include <cerrno>
#include <cstring>

#include "daemon/engine/files/words.hpp"
#include "reports/text.hpp"

namespace cellbench::cluster {

ChildProcess::Options slurm_command(const std::vector<std::string>& words) {
  const auto error = [name = words.at(0)](int number) {
    const char* advice =
        number == EMFILE ? "Lower --parallel" : "Slurm's commands are in the package slurm-client";
    return Error(errors::slurm_failed,
                 fmt::format("cannot start {}: {}. {}.", name, std::strerror(number), advice));
  };
  return {.command = words, .error = error, .takes_input = true};
}

std::string complaints_of(const ChildProcess& child) {
  const std::string& text = child.errors();
  return reports::printable(engine::replaced(text.substr(0, text.find_last_not_of('\n') + 1), "\n", "; "));
}

void wait_briefly(std::vector<pollfd> waits) {
  constexpr int moment_ms = 50;
  poll(waits.data(), waits.size(), moment_ms);
}

std::string ask_slurm(const std::vector<std::string>& words) {
  constexpr Duration timeout = 30s;
  ChildProcess child(slurm_command(words));
  child.close_input();
  const std::optional<ExitStatus> status = child.wait(timeout);
  if (!status)
    fail(errors::slurm_failed, "{} did not answer in {} s. Try `scontrol ping`.", words[0], timeout / 1s);
  if (status->code != 0) fail(errors::slurm_failed, "{} failed: {}", words[0], complaints_of(child));
  return std::move(child.output());
}

}  // namespace cellbench::cluster
