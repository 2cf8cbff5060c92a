#include "hil_adapters/s32k144/image.hpp"

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/s32k144/peripheral.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode image_locks_chip{"image_locks_chip", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::s32k144 {

std::vector<std::uint8_t> load_image(const std::filesystem::path& path) {
  constexpr std::size_t fsec_address = 0x40C;
  constexpr std::size_t code_address = 0x410;
  constexpr Word fsec_on = 0b10;

  const std::string file = read_file(path, flash_size);
  if (file.size() <= code_address || file.starts_with("\177ELF") || file.starts_with("S0")) {
    fail(errors::bad_file, "{} is no binary image with code after address 0x410. Use the .bin file.",
         path.string());
  }
  std::vector<std::uint8_t> flash(file.begin(), file.end());
  flash.resize(flash_size, 0xFF);

  const Word fsec = flash[fsec_address];
  const bool unlocked = bits(fsec, 1, 0) == fsec_on;
  const bool forbids_erase = bits(fsec, 5, 4) == fsec_on;
  if (unlocked && !forbids_erase) return flash;
  const char* const effect = !forbids_erase ? "locks the chip until a mass erase"
                             : unlocked     ? "forbids mass erase, the only way back from a lock"
                                            : "locks the chip and forbids mass erase";
  fail(errors::image_locks_chip,
       "do not flash {}: FSEC, at 0x40C, is {:#04x}, which {}. NXP's default is 0xfe.", path.string(), fsec,
       effect);
}

}  // namespace cellbench::s32k144
