// These steps read and write a tag's SRAM and user memory.
#include "daemon/readout/steps/raw/guards.hpp"
#include "daemon/readout/steps/sequence/tags.hpp"

#include <algorithm>

namespace cellbench::steps {
namespace {

struct MemoryArea {
  std::string name;
  std::size_t size;
  std::string needs;  ///< The step that makes it reachable.
};

using AreaRead = Bytes (*)(StepContext&, std::size_t offset, std::size_t size);
using AreaWrite = void (*)(StepContext&, std::size_t offset, ByteView data);

MemoryArea sram_area() { return {"SRAM", ntag5::sram_size, "harvest"}; }
MemoryArea user_area() { return {"user memory", ntag5::memory_size, "authenticate"}; }

engine::Schema offset_argument(const MemoryArea& area) {
  return schema::integer("offset", "The first byte.", 0, static_cast<std::int64_t>(area.size) - 1)
      .with_default("0");
}

void check_fit(const Value& args, std::size_t size, const MemoryArea& area) {
  const auto offset = args["offset"].as<std::size_t>();
  if (offset + size <= area.size) return;
  args["offset"].fail(
      fmt::format("{} bytes from offset {} do not fit in the {} bytes of {}. Ask for {} at most.", size,
                  offset, area.size, area.name, area.size - offset));
}

std::size_t size_to_read(const Value& args, const MemoryArea& area) {
  if (args.has("bytes")) return args["bytes"].as<std::size_t>();
  return args.has("equals") ? args["equals"].bytes().size() : area.size - args["offset"].as<std::size_t>();
}

void time_transfer(StepContext& step, std::uint64_t iteration, std::size_t size,
                   const std::function<void()>& transfer) {
  const Duration start = step.bench().clock().now();
  transfer();
  const Duration took = step.bench().clock().now() - start;
  step.set_tag(session_of(step).resolve("a transfer", named_uid(step)).to_string());
  step.metric("transfer_time").add(iteration, to_ms(took));
  step.metric("throughput").add(iteration, static_cast<double>(size) / to_seconds(took));
}

void require_equal(const Bytes& data, const Bytes& wanted, std::size_t offset) {
  const auto [got, want] = std::mismatch(data.begin(), data.end(), wanted.begin(), wanted.end());
  if (got == data.end() || want == wanted.end()) return;
  fail(errors::data_differs, "byte {} is {:02X}, where `equals` has {:02X}. Check what wrote it last.",
       offset + static_cast<std::size_t>(got - data.begin()), *got, *want);
}

void run_read(StepContext& step, const MemoryArea& area, AreaRead read) {
  const Value& args = step.args();
  const auto offset = args["offset"].as<std::size_t>();
  const std::size_t size = size_to_read(args, area);
  Bytes data;
  repeat(step, [&](std::uint64_t iteration) {
    time_transfer(step, iteration, size, [&] { data = read(step, offset, size); });
    if (args.has("equals")) require_equal(data, args["equals"].bytes(), offset);
  });
  step.fact("bytes", static_cast<double>(size));
  step.fact("data", to_hex(data));
}

StepType reading_step(std::string name, std::string summary, const MemoryArea& area, AreaRead read) {
  const auto size_max = static_cast<std::int64_t>(area.size);
  return {.name = std::move(name),
          .summary = std::move(summary),
          .arguments = {schema::integer("bytes", "How many. The default is as many as `equals` has, or all.",
                                        1, size_max),
                        offset_argument(area), equals_argument(size_max), count_argument("How many times."),
                        uid_argument()},
          .metrics = transfer_metrics(),
          .needs = {area.needs},
          .check =
              [area](const Value& args) {
                const std::size_t size = size_to_read(args, area);
                check_fit(args, size, area);
                if (args.has("equals") && args["equals"].bytes().size() > size) {
                  args["equals"].fail("this is longer than `bytes`. Leave `bytes` out to read just as many.");
                }
              },
          .facts = {"bytes", "data"},
          .run = [area, read](StepContext& step) { run_read(step, area, read); }};
}

StepType writing_step(std::string name, std::string summary, const MemoryArea& area, AreaWrite write) {
  return {.name = std::move(name),
          .summary = std::move(summary),
          .arguments =
              {schema::bytes("data", "What to write.", 1, static_cast<std::int64_t>(area.size)).required(),
               offset_argument(area), count_argument("How many times."), uid_argument()},
          .metrics = transfer_metrics(),
          .needs = {area.needs},
          .check = [area](const Value& args) { check_fit(args, args["data"].bytes().size(), area); },
          .run =
              [write](StepContext& step) {
                const Bytes& data = step.args()["data"].bytes();
                const auto offset = step.args()["offset"].as<std::size_t>();
                repeat(step, [&](std::uint64_t iteration) {
                  time_transfer(step, iteration, data.size(), [&] { write(step, offset, data); });
                });
              }};
}

}  // namespace

StepType read_memory_step() {
  const auto read = [](StepContext& step, std::size_t offset, std::size_t size) {
    const iso15693::Uid uid = session_of(step).resolve("read_memory", named_uid(step));
    Bytes data;
    across_replug(step, uid, [&] {
      data = session_of(step).authenticated("read_memory", uid).read_memory(offset, size);
    });
    return data;
  };
  return reading_step("read_memory", "Reads the tag's user EEPROM.", user_area(), read);
}

StepType write_memory_step() {
  const auto write = [](StepContext& step, std::size_t offset, ByteView data) {
    const iso15693::Uid uid = session_of(step).resolve("write_memory", named_uid(step));
    across_replug(step, uid,
                  [&] { session_of(step).authenticated("write_memory", uid).write_memory(offset, data); });
  };
  return writing_step("write_memory", "Writes to the tag's user EEPROM.", user_area(), write);
}

StepType read_sram_step() {
  const auto read = [](StepContext& step, std::size_t offset, std::size_t size) {
    return session_of(step).powered("read_sram", named_uid(step)).read_sram(offset, size);
  };
  return reading_step("read_sram", "Reads the tag's SRAM.", sram_area(), read);
}

StepType write_sram_step() {
  const auto write = [](StepContext& step, std::size_t offset, ByteView data) {
    session_of(step).powered("write_sram", named_uid(step)).write_sram(offset, data);
  };
  return writing_step("write_sram", "Writes to the tag's SRAM.", sram_area(), write);
}

}  // namespace cellbench::steps
