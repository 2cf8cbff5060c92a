#include "hil_adapters/s32k144/chip.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "hil_adapters/s32k144/ftm.hpp"
#include "hil_adapters/s32k144/lpi2c.hpp"
#include "hil_adapters/s32k144/lpuart.hpp"
#include "hil_adapters/s32k144/power.hpp"
#include "hil_adapters/s32k144/system_control.hpp"
#include "hil_adapters/s32k144/timers.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode image_unsafe_sleep{"image_unsafe_sleep", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::s32k144 {
namespace {

constexpr Word module_size = 0x1000;
/// How often the serial line and the tag's ED line are looked at.
constexpr Duration outside_interval = 1ms;

constexpr Word rcm_srs = 0x8;
constexpr Word by_power_on = bit(7) | bit(1);
constexpr Word by_software = bit(10);

/// So many reads with nothing new, each within so many instructions of the last, are a wait.
constexpr unsigned polls_in_a_wait = 8;
constexpr std::uint64_t longest_poll_loop = 100;
constexpr Word lptmr0_cnr = 0x4004000C;

std::map<Word, Word> unique_id(std::uint64_t seed) {
  constexpr Word uidh = 0x54, uidl = 0x60;
  SeededRandom random(seed, "chip id");
  std::map<Word, Word> words;
  for (Word offset = uidh; offset <= uidl; offset += 4) words[offset] = random.next();
  return words;
}

}  // namespace

/// All that a reset makes anew.
class Chip::Running final : Bus {
 public:
  Running(Chip& chip, Word reset_cause) : chip_(chip), rcm_(std::map<Word, Word>{{rcm_srs, reset_cause}}) {
    chip.outside_.show_pwm(0, 0);
  }

  bool reset_requested() const { return system_.reset_requested(); }

  void step() {
    if (time_.now() >= next_look_) {
      next_look_ = time_.now() + outside_interval;
      uart_.listen();
      gpio_.watch();
    }
    advance();
    const Word exception = system_.in_handler() ? 0 : system_.pending();
    if (exception != 0) state_ = State::running;
    if (state_ != State::running) return wait();

    const bool held_back = exception != 0 && cpu_.masked();
    if (exception != 0 && !held_back) {
      system_.activate(exception);
      cpu_.enter(exception);
    }
    const Cpu::Pause pause = cpu_.run(time_.cycles_in(until_next_event()), held_back);
    if (pause == Cpu::Pause::handler_returned) system_.deactivate();
    if (pause == Cpu::Pause::wfi) fall_asleep();
  }

 private:
  enum class State { running, sleeping, stopped };
  struct Module {
    const char* name;
    Word base;
    Peripheral* part;
    Gate gate = Gate::none;
    std::optional<Word> irq{};
    unsigned width = 4;
  };

  void advance() {
    for (const Module& module : modules_) {
      module.part->advance();
      if (module.irq && module.part->interrupt()) system_.raise(*module.irq);
    }
  }

  Duration until_next_event() const {
    Duration next = next_look_;
    for (const Module& module : modules_) {
      const bool on_core_clock = module.part == &system_ || module.part == &ftm_;
      if (state_ != State::stopped || !on_core_clock) next = std::min(next, module.part->next_event());
    }
    return std::max(next - time_.now(), 1ns);
  }

  void wait() { time_.pass(until_next_event(), state_ != State::stopped); }

  void fall_asleep() {
    advance();
    ftm_.require_pin();
    ++chip_.counts_.sleeps;
    state_ = system_.sleeps_deeply() ? State::stopped : State::sleeping;
    if (state_ == State::sleeping) return;
    if (const char* const flaw = obstacle_to_stopping())
      fail(errors::image_unsafe_sleep, "WFI with SLEEPDEEP: {}", flaw);
    ++chip_.counts_.deep_sleeps;
  }

  const char* obstacle_to_stopping() const {
    const auto starved = [&](Gate gate) { return pcc_.open(gate) && pcc_.hz(gate) == 0; };
    if (!smc_.stops_in_vlps()) return "of the stop modes, only VLPS is modelled";
    if (scg_.firc_on()) return "the core must run on SIRC, with FIRC off, before VLPS";
    if (!pmc_.biased()) return "VLPS needs BIASEN in the PMC";
    if (uart_.sending()) return "LPUART1 is in the middle of a byte";
    if (i2c_.busy()) return "LPI2C0 is in the middle of a transfer";
    if (ftm_.toggling()) return "the PWM output would stick at either level";
    if (uart_.enabled() && starved(Gate::lpuart1))
      return "LPUART1 is on without a clock, so it cannot acknowledge";
    if (i2c_.enabled() && starved(Gate::lpi2c0))
      return "LPI2C0 is on without a clock, so it cannot acknowledge";
    return nullptr;
  }

  /// Runs `action` on the register's module and offset, and adds to its errors what was accessed.
  template <typename Action>
  void access(Word address, unsigned size, std::optional<Word> written, Action action) {
    advance();
    const Word offset = address % module_size;
    const auto* const module = std::ranges::find(modules_, address - offset, &Module::base);
    try {
      if (module == modules_.end()) no_such_register();
      if (!pcc_.open(module->gate)) fail(errors::image_unclocked, "its clock gate in the PCC is closed");
      if (size != module->width || address % size != 0) {
        fail(errors::image_unknown_register, "its registers take aligned accesses of {} bits",
             8 * module->width);
      }
      action(*module->part, offset);
    } catch (const Error& error) {
      fail(error.code(), "{} {:#010x}{}: {}", written ? fmt::format("writing {:#x} to", *written) : "reading",
           address, module == modules_.end() ? "" : fmt::format(" ({})", module->name), error.what());
    }
  }

  Word load(Word address, unsigned size) override {
    Word value = 0;
    access(address, size, std::nullopt, [&](Peripheral& part, Word offset) { value = part.read(offset); });

    // A loop that polls for a change would cost the host more than it costs the chip, so skip ahead.
    const bool same = std::exchange(last_read_[address], value) == value;
    const bool soon =
        time_.instructions - std::exchange(last_read_at_, time_.instructions) <= longest_poll_loop;
    idle_polls_ = same && soon ? idle_polls_ + 1 : 0;
    if (idle_polls_ == polls_in_a_wait) {
      idle_polls_ = 0;
      wait();
      cpu_.yield();
    }
    return value;
  }

  void store(Word address, unsigned size, Word value) override {
    access(address, size, value, [&](Peripheral& part, Word offset) { part.write(offset, value); });
    // Polling LPTMR0's count takes a write each time, which changes nothing else.
    if (address == lptmr0_cnr) return;
    idle_polls_ = 0;
    cpu_.yield();
  }

  Chip& chip_;
  Timebase& time_ = chip_.time_;
  Scg scg_{time_};
  Pcc pcc_{scg_};
  SystemControl system_{time_};
  Watchdog watchdog_{time_};
  Port port_a_{'A'};
  Port port_c_{'C'};
  Port port_d_{'D'};
  GpioA gpio_{port_a_, chip_.outside_};
  Lpuart uart_{time_, pcc_, port_c_, chip_.outside_};
  Lpi2c i2c_{time_, pcc_, port_a_, chip_.outside_};
  Ftm ftm_{time_, scg_, port_d_, chip_.outside_};
  Lptmr lptmr_{time_, chip_.jitter_};
  Smc smc_;
  Pmc pmc_;
  Constants rcm_;
  Constants sim_{unique_id(chip_.seed_)};
  /// The UART comes before port C, whose pin it moves.
  const std::array<Module, 16> modules_{{
      {"SCS", 0xE000E000, &system_},
      {"LPUART1", 0x4006B000, &uart_, Gate::lpuart1, 33},
      {"LPI2C0", 0x40066000, &i2c_, Gate::lpi2c0},
      {"FTM0", 0x40038000, &ftm_, Gate::ftm0},
      {"LPTMR0", 0x40040000, &lptmr_, Gate::lptmr0, 58},
      {"PORTA", 0x40049000, &port_a_, Gate::porta, 59},
      {"PORTC", 0x4004B000, &port_c_, Gate::portc, 61},
      {"PORTD", 0x4004C000, &port_d_, Gate::portd, 62},
      {"GPIO", 0x400FF000, &gpio_, Gate::porta},
      {"WDOG", 0x40052000, &watchdog_},
      {"SCG", 0x40064000, &scg_},
      {"PCC", 0x40065000, &pcc_},
      {"SIM", 0x40048000, &sim_},
      {"PMC", 0x4007D000, &pmc_, Gate::none, std::nullopt, 1},
      {"SMC", 0x4007E000, &smc_},
      {"RCM", 0x4007F000, &rcm_},
  }};
  Cpu cpu_{chip_.memory_, *this, time_};

  State state_ = State::running;
  Duration next_look_{};
  std::map<Word, Word> last_read_;
  std::uint64_t last_read_at_ = 0;
  unsigned idle_polls_ = 0;
};

Chip::Chip(std::vector<std::uint8_t> flash, std::uint64_t seed, Timebase& time, Outside& outside)
    : memory_{.flash = std::move(flash)},
      seed_(seed),
      jitter_(seed, "oscillator jitter"),
      time_(time),
      outside_(outside),
      running_(std::make_unique<Running>(*this, by_power_on)) {}

Chip::~Chip() = default;

void Chip::step() {
  running_->step();
  if (!running_->reset_requested()) return;
  ++counts_.resets;
  running_ = std::make_unique<Running>(*this, by_software);
}

}  // namespace cellbench::s32k144
