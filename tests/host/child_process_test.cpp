#include "daemon/host/child_process.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <future>

#include "tests/support/support.hpp"

namespace cellbench {
namespace {

using Mode = ChildProcess::Mode;

Error start_error(int number) { return {errors::bad_usage, std::strerror(number)}; }

ChildProcess::Options shell(const std::string& script, Mode mode = Mode::captured) {
  return {.command = {"sh", "-c", script}, .error = start_error, .mode = mode};
}

std::string output_of(ChildProcess::Options options) {
  ChildProcess child(std::move(options));
  child.wait();
  return child.output();
}

int code_from(ChildProcess::Options options) { return ChildProcess(std::move(options)).wait()->code; }

void await_first_line(ChildProcess& child) {
  while (!child.output().ends_with('\n')) {
    if (child.wait(1ms)) FAIL("the child has ended");
  }
}

/// The pipe's reading end sees its end once every process that was given the other has gone.
struct TestPipe {
  TestPipe() {
    std::array<int, 2> ends{};
    REQUIRE(pipe2(ends.data(), O_CLOEXEC) == 0);
    reading = Descriptor(ends[0]);
    writing = Descriptor(ends[1]);
  }
  bool hangs_up(int timeout_ms) {
    writing = Descriptor();
    pollfd end{reading.get(), 0, 0};
    return poll(&end, 1, timeout_ms) == 1;
  }
  Descriptor reading;
  Descriptor writing;
};

class IgnoredSignal {
 public:
  explicit IgnoredSignal(int number) : number_(number), before_(std::signal(number, SIG_IGN)) {}
  ~IgnoredSignal() { std::signal(number_, before_); }

 private:
  int number_;
  void (*before_)(int);
};

TEST_CASE("a child's output, errors and status come back apart") {
  ChildProcess child(shell("echo out; echo err >&2; exit 7"));
  const ExitStatus status = *child.wait();
  CHECK(status.code == 7);
  CHECK(status.signal == 0);
  CHECK(child.output() == "out\n");
  CHECK(child.errors() == "err\n");
  CHECK(child.wait(0s)->code == 7);
}

TEST_CASE("a signal is told from an exit code that looks like one") {
  const ExitStatus killed = *ChildProcess(shell("kill -TERM $$")).wait();
  CHECK(killed.code == 143);
  CHECK(killed.signal == SIGTERM);
  CHECK(ChildProcess(shell("exit 143")).wait()->signal == 0);
}

TEST_CASE("a program that cannot start gives the caller's error") {
  CHECK(testing::error_of([] { code_from({.command = {"/no/such/program"}, .error = start_error}); }) ==
        "bad_usage: No such file or directory");
  ChildProcess::Options lost = shell("true");
  lost.folder = "/no/such/folder";
  CHECK(testing::code_of([&] { code_from(lost); }) == "bad_usage");
}

TEST_CASE("a child gets its words as they are, its folder and its name") {
  const testing::TempDir folder;
  CHECK(output_of({.command = {"title", "-c", R"(echo "$0"; pwd -P)"},
                   .error = start_error,
                   .program = "sh",
                   .folder = folder.path()}) == "title\n" + canonical(folder.path()).string() + '\n');
  CHECK(output_of({.command = {"printf", "%s|", "a b", "$HOME;*", ""}, .error = start_error}) ==
        "a b|$HOME;*||");
}

TEST_CASE("more than a pipe holds goes both ways") {
  const std::string text = std::string(1 << 20, 'x') + "end";
  ChildProcess child(
      {.command = {"head", "-c", std::to_string(text.size())}, .error = start_error, .takes_input = true});
  child.send(text);
  CHECK(child.wait()->code == 0);
  CHECK((child.output() == text));
}

TEST_CASE("a child reads nothing, or waits until its input is closed") {
  CHECK(output_of(shell("readlink /proc/self/fd/0")) == "/dev/null\n");
  ChildProcess child({.command = {"cat"}, .error = start_error, .takes_input = true});
  child.send("line\n");
  await_first_line(child);
  CHECK_FALSE(child.wait(0s));
  child.close_input();
  CHECK(child.wait()->code == 0);
}

TEST_CASE("only the end of a long output is kept") {
  ChildProcess::Options options = shell("seq 50000; seq 50000 >&2");
  ChildProcess whole(options);
  whole.wait();
  CHECK(whole.output().size() == 288'894);
  CHECK(whole.errors().size() == 1500);
  options.output_bytes_max = 12;
  CHECK(output_of(options) == "49999\n50000\n");
}

TEST_CASE("a child has ended even if its own child still writes") {
  CHECK(code_from(shell("yes & exit 3")) == 3);
}

TEST_CASE("only a foreground child shares our group and our descriptors") {
  const Descriptor null(open("/dev/null", O_RDONLY | O_CLOEXEC));
  const Descriptor leaked(fcntl(null.get(), F_DUPFD, 40));
  const Mode mode = GENERATE(Mode::foreground, Mode::background, Mode::captured);
  ChildProcess child(shell(fmt::format("test -e /proc/self/fd/{}", leaked.get()), mode));
  CHECK(getpgid(child.pid()) == (mode == Mode::foreground ? getpgrp() : child.pid()));
  CHECK(child.wait()->code == (mode == Mode::foreground ? 0 : 1));
}

TEST_CASE("descriptors arrive in their order, whatever numbers they have here") {
  const Descriptor null(open("/dev/null", O_RDONLY | O_CLOEXEC));
  const Descriptor zero(open("/dev/zero", O_RDONLY | O_CLOEXEC));
  ChildProcess::Options options =
      shell(fmt::format("readlink /proc/self/fd/3 /proc/self/fd/{}", null.get() + 1));
  // Placing the first ones would overwrite the original of the last.
  options.descriptors.assign(static_cast<std::size_t>(null.get()) - 2, zero.get());
  options.descriptors.push_back(null.get());
  CHECK(output_of(options) == "/dev/zero\n/dev/null\n");
}

TEST_CASE("a signal that we ignore is ignored by all but a captured child") {
  const IgnoredSignal ignored(SIGUSR1);
  CHECK(code_from(shell("kill -USR1 $$", Mode::foreground)) == 0);
  CHECK(code_from(shell("kill -USR1 $$", Mode::background)) == 0);
  CHECK(code_from(shell("kill -USR1 $$", Mode::captured)) == 128 + SIGUSR1);
}

TEST_CASE("a child blocks the signals that it is told to, and none of its starting thread's", "[threads]") {
  ChildProcess::Options options{.command = {"grep", "SigBlk", "/proc/self/status"}, .error = start_error};
  sigaddset(&options.blocked_signals, SIGINT);
  const auto start = [&] {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
    return output_of(options);
  };
  CHECK(std::async(std::launch::async, start).get() == "SigBlk:\t0000000000000002\n");
}

TEST_CASE("the status is kept even if SIGCHLD was ignored") {
  const IgnoredSignal ignored(SIGCHLD);
  CHECK(code_from(shell("exit 5")) == 5);
}

TEST_CASE("a status that was taken away is no success") {
  ChildProcess child(shell("true"));
  REQUIRE(waitpid(child.pid(), nullptr, 0) == child.pid());
  CHECK(child.wait()->code == 255);
}

TEST_CASE("a child's id stays taken until the object goes, and then nothing is left") {
  std::optional<ChildProcess> child(shell(GENERATE("true", "exec sleep 600")));
  const pid_t pid = child->pid();
  child->wait(20ms);
  CHECK(kill(pid, 0) == 0);
  child.reset();
  CHECK(waitpid(pid, nullptr, WNOHANG) == -1);
}

TEST_CASE("with a grace a child may clean up, and then its whole group is killed") {
  const testing::TempDir folder;
  TestPipe pipe;
  ChildProcess::Options options =
      shell("trap 'echo > cleaned; exit' TERM; (trap '' TERM; echo ready; exec sleep 600) & wait");
  options.folder = folder.path();
  options.descriptors = {pipe.writing.get()};
  options.grace = 1min;
  std::optional<ChildProcess> child(options);
  await_first_line(*child);
  child.reset();
  CHECK(exists(folder / "cleaned"));
  CHECK(pipe.hangs_up(20'000));
}

TEST_CASE("a child that ignores SIGTERM is killed after its grace") {
  ChildProcess::Options options = shell("trap '' TERM; echo ready; exec sleep 600");
  options.grace = 1ms;
  std::optional<ChildProcess> child(options);
  await_first_line(*child);
  const pid_t pid = child->pid();
  child.reset();
  CHECK(waitpid(pid, nullptr, WNOHANG) == -1);
}

TEST_CASE("without a grace the rest of the group lives on") {
  TestPipe leash;
  TestPipe answer;
  ChildProcess::Options options = shell("(echo ready; read -r line <&3; echo alive >&4) & wait");
  options.descriptors = {leash.reading.get(), answer.writing.get()};
  std::optional<ChildProcess> child(options);
  await_first_line(*child);
  child.reset();
  leash.writing = Descriptor();
  REQUIRE(answer.hangs_up(20'000));
  std::array<char, 16> text{};
  CHECK(read(answer.reading.get(), text.data(), text.size()) == 6);
}

TEST_CASE("a forked child runs its body and never returns") {
  int calls = 0;
  CHECK(ChildProcess([&] { ++calls; }, start_error).wait()->code == 0);
  CHECK(calls == 0);
  CHECK(ChildProcess([] { _exit(9); }, start_error).wait()->code == 9);
  CHECK(ChildProcess([] { raise(SIGKILL); }, start_error).wait()->signal == SIGKILL);
}

TEST_CASE("children that threads start at once get none of each other's pipes", "[threads]") {
  const auto echo_often = [](int thread) {
    int echoed = 0;
    for (int round = 0; round < 20; ++round) {
      // It ends only if nobody else holds its input open.
      ChildProcess child({.command = {"cat"}, .error = start_error, .takes_input = true});
      const std::string line = fmt::format("{} {}\n", thread, round);
      child.send(line);
      child.wait(0s);
      child.close_input();
      if (child.wait(20s) && child.output() == line) ++echoed;
    }
    return echoed;
  };
  std::array<std::future<int>, 4> threads;
  for (int i = 0; auto& thread : threads) thread = std::async(std::launch::async, echo_often, i++);
  for (auto& thread : threads) CHECK(thread.get() == 20);
}

}  // namespace
}  // namespace cellbench
