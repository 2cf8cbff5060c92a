#include "daemon/readout/steps/memory/transfer.hpp"

namespace cellbench::steps {

StepType write_sram_step() {
  return writing_step("write_sram", "Writes to the tag's SRAM.", sram_area(),
                      [](StepContext& step, std::size_t offset, ByteView data) {
                        session_of(step).powered("write_sram", named_uid(step)).write_sram(offset, data);
                      });
}

}  // namespace cellbench::steps
