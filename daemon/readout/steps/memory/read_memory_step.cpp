#include "daemon/readout/steps/memory/transfer.hpp"
#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {

StepType read_memory_step() {
  return reading_step("read_memory", "Reads the tag's user EEPROM.", user_area(),
                      [](StepContext& step, std::size_t offset, std::size_t size) {
                        const iso15693::Uid uid = session_of(step).resolve("read_memory", named_uid(step));
                        Bytes data;
                        across_replug(step, uid, [&] {
                          data = session_of(step).authenticated("read_memory", uid).read_memory(offset, size);
                        });
                        return data;
                      });
}

}  // namespace cellbench::steps
