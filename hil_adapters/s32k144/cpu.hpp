#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <vector>

#include "hil_adapters/s32k144/peripheral.hpp"

struct uc_struct;

namespace cellbench::s32k144 {

/// What outlasts a reset.
struct Memory {
  static constexpr Word ram_start = 0x1FFF8000;
  static constexpr Word ram_size = (32 + 28) * 1024;

  std::vector<std::uint8_t> flash;
  std::vector<Word> ram = std::vector<Word>(ram_size / 4);
  /// The words whose ECC bits are valid.
  std::vector<bool> written = std::vector<bool>(ram_size / 4);
  std::size_t unwritten = ram_size / 4;
};

/// Where the core's accesses to peripherals go.
class Bus {
 public:
  virtual Word load(Word address, unsigned size) = 0;
  virtual void store(Word address, unsigned size, Word value) = 0;

 protected:
  ~Bus() = default;
};

/// A Cortex-M4 just out of reset. Unicorn runs the instructions; exception entry and return are done here,
/// without nesting.
class Cpu {
 public:
  enum class Pause { budget, wfi, handler_returned };

  Cpu(Memory& memory, Bus& bus, Timebase& time);
  Cpu(const Cpu&) = delete;
  Cpu& operator=(const Cpu&) = delete;

  /// Runs to the end of the basic block that uses up `budget` instructions or, with `until_unmasked`,
  /// that clears PRIMASK. Faults, and errors from the bus, are thrown with the code's address.
  Pause run(std::uint64_t budget, bool until_unmasked);
  /// For the bus: ends `run` after the present block.
  void yield() { deadline_ = 0; }

  bool masked() const;
  /// Stacks a frame and goes to that exception's handler.
  void enter(Word exception);

 private:
  struct Hooks;
  struct Closer {
    void operator()(uc_struct* engine) const;
  };

  Word get(int reg) const;
  void set(int reg, Word value);
  Word vector(Word index) const;
  Word& stacked(Word address);
  void leave();
  void begin_block(Word address, Word size);
  void touch_ram(Word address, Word size, bool writing);
  void stop_watching_ram();

  Memory& memory_;
  Bus& bus_;
  Timebase& time_;
  std::unique_ptr<uc_struct, Closer> engine_;
  struct Block {
    std::uint16_t size = 0;
    std::uint16_t instructions = 0;
  };
  /// By the halfword of flash at which they start.
  std::vector<Block> blocks_;
  std::size_t ram_hook_ = 0;
  Word pc_ = 0;
  std::uint64_t deadline_ = 0;
  bool until_unmasked_ = false;
  bool stopped_ = false;
  bool in_handler_ = false;
  std::exception_ptr error_;
};

}  // namespace cellbench::s32k144
