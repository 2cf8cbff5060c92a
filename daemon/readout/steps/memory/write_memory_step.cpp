#include "daemon/readout/steps/memory/transfer.hpp"
#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {

StepType write_memory_step() {
  return writing_step("write_memory", "Writes to the tag's user EEPROM.", user_area(),
                      [](StepContext& step, std::size_t offset, ByteView data) {
                        const iso15693::Uid uid = session_of(step).resolve("write_memory", named_uid(step));
                        across_replug(step, uid, [&] {
                          session_of(step).authenticated("write_memory", uid).write_memory(offset, data);
                        });
                      });
}

}  // namespace cellbench::steps
