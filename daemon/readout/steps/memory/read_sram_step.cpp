#include "daemon/readout/steps/memory/transfer.hpp"

namespace cellbench::steps {

StepType read_sram_step() {
  return reading_step("read_sram", "Reads the tag's SRAM.", sram_area(),
                      [](StepContext& step, std::size_t offset, std::size_t size) {
                        return session_of(step).powered("read_sram", named_uid(step)).read_sram(offset, size);
                      });
}

}  // namespace cellbench::steps
