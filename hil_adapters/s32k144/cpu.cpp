#include "hil_adapters/s32k144/cpu.hpp"

#include <unicorn/unicorn.h>

#include <array>
#include <cstring>
#include <utility>

#include "hil_adapters/s32k144/image.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode image_fault{"image_fault", Blame::device};
inline constexpr ErrorCode image_unwritten_ram{"image_unwritten_ram", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::s32k144 {
namespace {

constexpr Word peripheral_space = 0x40000000;
constexpr Word private_space = 0xE0000000;
constexpr Word space_size = 0x100000;
/// Stands in for EXC_RETURN, which Unicorn does not act on. The chip has nothing there.
constexpr Word return_address = 0x1E000000;
constexpr Word page_size = 0x1000;

constexpr std::array frame_registers{UC_ARM_REG_R0, UC_ARM_REG_R1,  UC_ARM_REG_R2,
                                     UC_ARM_REG_R3, UC_ARM_REG_R12, UC_ARM_REG_LR};
constexpr Word frame_pc = 24;
constexpr Word frame_xpsr = 28;
constexpr Word frame_size = 32;
constexpr Word xpsr_frame_padded = bit(9);
constexpr Word xpsr_it_state = 0x0600FC00;

void expect_ok(uc_err status) {
  if (status != UC_ERR_OK) fail(errors::internal_error, "Unicorn: {}", uc_strerror(status));
}

}  // namespace

/// No exception may pass through Unicorn, so the first is kept for `run`.
struct Cpu::Hooks {
  template <typename Action>
  static void guarded(void* self, Action action) {
    Cpu& cpu = *static_cast<Cpu*>(self);
    if (cpu.error_) return;
    try {
      action(cpu);
    } catch (const Error& error) {
      cpu.error_ = std::make_exception_ptr(
          Error(error.code(), fmt::format("{}; in the code from {:#x}", error.what(), cpu.pc_)));
      cpu.yield();
    } catch (...) {
      cpu.error_ = std::current_exception();
      cpu.yield();
    }
  }

  template <Word base>
  static std::uint64_t load(uc_engine* /*engine*/, std::uint64_t offset, unsigned size, void* self) {
    Word value = 0;
    guarded(self, [&](Cpu& cpu) { value = cpu.bus_.load(base + offset, size); });
    return value;
  }
  template <Word base>
  static void store(uc_engine* /*engine*/, std::uint64_t offset, unsigned size, std::uint64_t value,
                    void* self) {
    guarded(self, [&](Cpu& cpu) { cpu.bus_.store(base + offset, size, value); });
  }
  static void block(uc_engine* /*engine*/, std::uint64_t address, std::uint32_t size, void* self) {
    static_cast<Cpu*>(self)->begin_block(address, size);
  }
  static void ram(uc_engine* /*engine*/, uc_mem_type type, std::uint64_t address, int size,
                  std::int64_t /*value*/, void* self) {
    guarded(self, [&](Cpu& cpu) { cpu.touch_ram(address, size, type == UC_MEM_WRITE); });
  }
  static bool invalid(uc_engine* /*engine*/, uc_mem_type /*type*/, std::uint64_t address, int /*size*/,
                      std::int64_t /*value*/, void* self) {
    guarded(self, [&](Cpu&) { fail(errors::image_fault, "a bus fault at address {:#010x}", address); });
    return false;
  }
};

void Cpu::Closer::operator()(uc_struct* engine) const { uc_close(engine); }

Cpu::Cpu(Memory& memory, Bus& bus, Timebase& time)
    : memory_(memory), bus_(bus), time_(time), blocks_(flash_size / 2) {
  uc_engine* engine = nullptr;
  expect_ok(uc_open(UC_ARCH_ARM, static_cast<uc_mode>(UC_MODE_THUMB | UC_MODE_MCLASS), &engine));
  engine_.reset(engine);
  expect_ok(uc_ctl_set_cpu_model(engine, UC_CPU_ARM_CORTEX_M4));
  expect_ok(uc_ctl(engine, UC_CTL_WRITE(UC_CTL_UC_USE_EXITS, 1), 1));  // And there are none.
  expect_ok(uc_mem_map_ptr(engine, 0, flash_size, UC_PROT_READ | UC_PROT_EXEC, memory.flash.data()));
  expect_ok(uc_mem_map_ptr(engine, Memory::ram_start, Memory::ram_size, UC_PROT_READ | UC_PROT_WRITE,
                           memory.ram.data()));
  expect_ok(uc_mem_map(engine, return_address, page_size, UC_PROT_EXEC));
  constexpr std::array<std::uint8_t, 2> branch_to_self{0xFE, 0xE7};
  expect_ok(uc_mem_write(engine, return_address, branch_to_self.data(), branch_to_self.size()));
  expect_ok(uc_mmio_map(engine, peripheral_space, space_size, Hooks::load<peripheral_space>, this,
                        Hooks::store<peripheral_space>, this));
  expect_ok(uc_mmio_map(engine, private_space, space_size, Hooks::load<private_space>, this,
                        Hooks::store<private_space>, this));

  uc_hook hook = 0;
  expect_ok(uc_hook_add(engine, &hook, UC_HOOK_BLOCK, reinterpret_cast<void*>(Hooks::block), this, 1, 0));
  expect_ok(
      uc_hook_add(engine, &hook, UC_HOOK_MEM_INVALID, reinterpret_cast<void*>(Hooks::invalid), this, 1, 0));
  if (memory.unwritten != 0) {
    expect_ok(uc_hook_add(engine, &ram_hook_, UC_HOOK_MEM_READ | UC_HOOK_MEM_WRITE,
                          reinterpret_cast<void*>(Hooks::ram), this, Memory::ram_start,
                          Memory::ram_start + Memory::ram_size - 1));
  }
  std::uint32_t stack_top = 0;
  std::memcpy(&stack_top, memory.flash.data(), sizeof stack_top);
  set(UC_ARM_REG_SP, stack_top);
  pc_ = vector(1);
}

Word Cpu::get(int reg) const {
  Word value = 0;
  uc_reg_read(engine_.get(), reg, &value);
  return value;
}

void Cpu::set(int reg, Word value) { expect_ok(uc_reg_write(engine_.get(), reg, &value)); }

bool Cpu::masked() const { return get(UC_ARM_REG_PRIMASK) != 0; }

Word Cpu::vector(Word index) const {
  Word entry = 0;
  std::memcpy(&entry, &memory_.flash[4 * index], sizeof entry);
  if (entry % 2 == 0 || entry >= flash_size) {
    fail(errors::image_fault, "vector {} is {:#010x}, which is no Thumb address in flash", index, entry);
  }
  return entry - 1;
}

void Cpu::begin_block(Word address, Word size) {
  pc_ = address;
  const bool due = address >= flash_size || time_.instructions >= deadline_ || (until_unmasked_ && !masked());
  // Unicorn cannot resume inside an IT block.
  if (due && (address >= flash_size || (get(UC_ARM_REG_XPSR) & xpsr_it_state) == 0)) {
    stopped_ = true;
    uc_emu_stop(engine_.get());
    return;
  }
  Block& block = blocks_[address / 2];
  if (block.size != size) {
    constexpr std::uint8_t first_wide_opcode = 0xE8;
    block = {.size = static_cast<std::uint16_t>(size)};
    for (Word at = address; at < address + size; ++block.instructions) {
      at += memory_.flash[at + 1] >= first_wide_opcode ? 4 : 2;
    }
  }
  time_.instructions += block.instructions;
}

void Cpu::touch_ram(Word address, Word size, bool writing) {
  const Word first = address - Memory::ram_start;
  for (Word at = first / 4 * 4; at < first + size && at < Memory::ram_size; at += 4) {
    if (memory_.written[at / 4]) continue;
    // To write part of a word, the RAM reads it first.
    if (!writing || at < first || at + 4 > first + size) {
      fail(errors::image_unwritten_ram,
           "{} the word at {:#010x}, whose ECC bits are arbitrary until all of it has been written",
           writing ? "a write to part of" : "a read of", Memory::ram_start + at);
    }
    memory_.written[at / 4] = true;
    --memory_.unwritten;
  }
}

/// The hook slows every load and store.
void Cpu::stop_watching_ram() {
  expect_ok(uc_hook_del(engine_.get(), std::exchange(ram_hook_, 0)));
  expect_ok(uc_ctl_remove_cache(engine_.get(), std::uint64_t{0}, std::uint64_t{flash_size}));
}

Cpu::Pause Cpu::run(std::uint64_t budget, bool until_unmasked) {
  if (ram_hook_ != 0 && memory_.unwritten == 0) stop_watching_ram();
  deadline_ = time_.instructions + budget;
  until_unmasked_ = until_unmasked;
  stopped_ = false;
  const uc_err status = uc_emu_start(engine_.get(), pc_ | 1, 0, 0, 0);
  if (error_) std::rethrow_exception(error_);
  if (status != UC_ERR_OK) fail(errors::image_fault, "{}; in the code from {:#x}", uc_strerror(status), pc_);
  if (!stopped_) {
    pc_ = get(UC_ARM_REG_PC);
    return Pause::wfi;
  }
  if (pc_ < flash_size) return Pause::budget;
  if (pc_ != return_address || !in_handler_) fail(errors::image_fault, "a jump to {:#010x}", pc_);
  leave();
  return Pause::handler_returned;
}

Word& Cpu::stacked(Word address) {
  if (address - Memory::ram_start >= Memory::ram_size) {
    fail(errors::image_fault, "an exception's frame at {:#010x} is outside RAM", address);
  }
  touch_ram(address, 4, true);
  return memory_.ram[(address - Memory::ram_start) / 4];
}

void Cpu::enter(Word exception) {
  const Word before = get(UC_ARM_REG_SP);
  const Word frame = (before - frame_size) & ~Word{7};
  for (Word i = 0; i < frame_registers.size(); ++i) stacked(frame + 4 * i) = get(frame_registers[i]);
  stacked(frame + frame_pc) = pc_;
  stacked(frame + frame_xpsr) = get(UC_ARM_REG_XPSR) | (before % 8 != 0 ? xpsr_frame_padded : 0);
  set(UC_ARM_REG_SP, frame);
  set(UC_ARM_REG_LR, return_address | 1);
  pc_ = vector(exception);
  in_handler_ = true;
}

void Cpu::leave() {
  const Word frame = get(UC_ARM_REG_SP);
  for (Word i = 0; i < frame_registers.size(); ++i) set(frame_registers[i], stacked(frame + 4 * i));
  pc_ = stacked(frame + frame_pc);
  const Word xpsr = stacked(frame + frame_xpsr);
  set(UC_ARM_REG_XPSR_NZCVQG, xpsr);
  set(UC_ARM_REG_SP, frame + frame_size + ((xpsr & xpsr_frame_padded) != 0 ? 4 : 0));
  in_handler_ = false;
}

}  // namespace cellbench::s32k144
