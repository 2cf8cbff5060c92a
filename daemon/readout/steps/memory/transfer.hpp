// What the steps that read and write a tag's SRAM and user memory have in common.
#pragma once

#include <functional>
#include <string>

#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

struct MemoryArea {
  std::string name;
  std::size_t size;
  std::string needs;  ///< The step that makes it reachable.
};

using AreaRead = std::function<Bytes(StepContext&, std::size_t offset, std::size_t size)>;
using AreaWrite = std::function<void(StepContext&, std::size_t offset, ByteView data)>;

StepType reading_step(std::string name, std::string summary, const MemoryArea& area, AreaRead read);
StepType writing_step(std::string name, std::string summary, const MemoryArea& area, AreaWrite write);

inline MemoryArea sram_area() { return {"SRAM", ntag5::sram_size, "harvest"}; }
inline MemoryArea user_area() { return {"user memory", ntag5::memory_size, "authenticate"}; }

}  // namespace cellbench::steps

namespace cellbench::errors {
inline constexpr ErrorCode data_differs{"data_differs", Blame::device};
}
