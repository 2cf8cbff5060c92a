// ISO 15693 without a reader: captured frames, request building, and anticollision among scripted tags.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/chips/iso15693/commands.hpp"
#include "hil_adapters/chips/iso15693/describe.hpp"
#include "hil_adapters/chips/iso15693/inventory.hpp"
#include "tests/support/support.hpp"

namespace cellbench::iso15693 {
namespace {

using Catch::Contains;
using testing::code_of;
using testing::error_of;
using testing::hex;

nlohmann::json frame_vectors(const std::string& name) {
  return nlohmann::json::parse(read_file("tests/vectors/" + name + ".json", 1 << 20));
}

/// Answers inventories as the standard says, or with nothing but noise.
struct ScriptedField final : Transceiver {
  std::vector<Uid> tags;
  bool noisy = false;

  void field_on() override {}
  void field_off() override {}
  bool field_is_on() const override { return true; }

  void run(std::span<Exchange> slots) override {
    const Bytes& request = slots[0].request;
    const unsigned length = request.at(2);
    REQUIRE(length <= 60);
    REQUIRE(request.size() == 3 + (length + 7) / 8);
    std::uint64_t mask = 0;
    for (std::size_t i = 3; i < request.size(); ++i) mask |= std::uint64_t{request[i]} << (8 * (i - 3));
    for (Exchange& slot : slots) slot.outcome = noisy ? Outcome::crc_error : Outcome::no_reply;
    for (const Uid uid : tags) {
      if (uid.value() % (std::uint64_t{1} << length) != mask) continue;
      Exchange& slot = slots[(uid.value() >> length) % 16];
      slot.outcome = slot.outcome == Outcome::no_reply ? Outcome::ok : Outcome::collision;
      slot.reply = {0, 0};
      append(slot.reply, uid.air());
    }
  }
};

TEST_CASE("captured frames are explained, and refused with any bit flipped") {
  const auto vectors = frame_vectors("iso15693_frames");
  REQUIRE(vectors["frames"].size() > 20);
  for (const auto& entry : vectors["frames"]) {
    Bytes frame = hex(entry["hex"].get<std::string>());
    CAPTURE(to_hex(frame));
    const bool is_request = entry["direction"] == "request";
    const auto describe = [&] { return is_request ? describe_request(frame) : describe_response(frame); };
    if (!entry["crc_ok"].get<bool>()) {
      CHECK(code_of(describe) == "bad_frame");
      continue;
    }
    const std::string text = describe().multi_line();
    CHECK_THAT(text, !Contains("problem"));
    if (const auto uid = Uid::parse(entry.value("uid", ""));
        uid && to_hex(frame).find(to_hex(uid->air())) != std::string::npos) {
      CHECK_THAT(text, Contains(uid->to_string()));
    }
    if (is_request && entry.contains("end_us")) {
      const double captured_us = entry["end_us"].get<double>() - entry["start_us"].get<double>();
      CHECK(1000 * to_ms(request_time(frame.size() - crc_size)) == Approx(captured_us).margin(2));
    }
    for (std::size_t bit = 0; bit < 8 * frame.size(); ++bit) {
      frame[bit / 8] ^= 1U << (bit % 8);
      CHECK(code_of(describe) == "bad_frame");
      frame[bit / 8] ^= 1U << (bit % 8);
    }
  }
}

TEST_CASE("captured NTAG 5 exchanges fit their commands") {
  const auto vectors = frame_vectors("ntag5_frames");
  REQUIRE_FALSE(vectors.at("captured").empty());
  for (const auto& entry : vectors["captured"]) {
    const Bytes request = with_crc(hex(entry["request"].get<std::string>()));
    const Bytes response = with_crc(hex(entry["response"].get<std::string>()));
    CHECK_THAT(describe_request(request).one_line(), !Contains("problem") && !Contains("command "));
    CHECK_THAT(describe_response(response, request).one_line(), !Contains("problem"));
  }
  CHECK(describe_request(with_crc(hex("12 D4 04 77 01 F4 2E"))).one_line() ==
        "Write I2C: flags 12 (high rate, selected), I2C address 77, STOP yes, bytes 2, data F4 2E");
  CHECK(describe_response(hex("01 0F 68 EE"), hex("02 D2 04 00 3F E4 B2")).one_line() ==
        "Response to Read SRAM: flags 01 (error), error 0F (no reason given)");
  CHECK_THAT(describe_request(with_crc(hex("22 20 01"))).one_line(), Contains("ends before its UID"));
}

TEST_CASE("any frame with a good CRC can be explained") {
  SeededRandom random(1);
  for (int i = 0; i < 3000; ++i) {
    Bytes request(2 + random.below(16));
    Bytes response(1 + random.below(16));
    random.fill(request);
    random.fill(response);
    if (request.size() > 2) request[2] = nxp_manufacturer;
    REQUIRE(describe_request(with_crc(request)).fields.back().name == "CRC");
    REQUIRE(describe_response(with_crc(response), with_crc(request)).fields.back().name == "CRC");
  }
}

TEST_CASE("requests are built as they were captured") {
  Exchange exchange;
  const Target target = Target::addressed(Uid(0xE00401082F81D8FC));
  prepare(exchange, target, 0xBD, {}, 32);
  CHECK(with_crc(exchange.request) == hex("22 BD 04 FC D8 81 2F 08 01 04 E0 53 36"));
  prepare(exchange, target, command::read_blocks, {0, 3}, 16);
  CHECK(with_crc(exchange.request) == hex("22 23 FC D8 81 2F 08 01 04 E0 00 03 39 F0"));
  prepare(exchange, target, command::extended_system_information, {0x7F}, 21);
  CHECK(exchange.request == hex("22 3B 7F FC D8 81 2F 08 01 04 E0"));
}

TEST_CASE("each way for an exchange to fail has its error") {
  Exchange exchange;
  prepare(exchange, Target::selected(), 0xD2, {0, 0}, 4);
  const auto error_with = [&](Outcome outcome, std::string_view reply) {
    exchange.outcome = outcome;
    exchange.reply = parse_hex(reply).value_or(Bytes());
    return error_of([&] { checked_data(exchange); });
  };
  CHECK(error_with(Outcome::ok, "00 01 02 03 04") == "no error");
  CHECK_THAT(error_with(Outcome::ok, "01 0F"), Contains("tag_refused") && Contains("Read SRAM"));
  CHECK_THAT(error_with(Outcome::ok, "00 01"), Contains("bad_reply"));
  CHECK_THAT(error_with(Outcome::no_reply, ""), Contains("tag_silent"));
  CHECK_THAT(error_with(Outcome::collision, ""), Contains("tag_collision"));
  CHECK_THAT(error_with(Outcome::crc_error, ""), Contains("bad_reply"));
}

TEST_CASE("anticollision finds every tag, reports twins, and gives up on noise") {
  ScriptedField field;
  CHECK(inventory(field).uids.empty());

  SeededRandom random(2);
  for (int i = 0; i < 300; ++i) field.tags.emplace_back(0xE004000000000000 | random.next() >> 16);
  field.tags.emplace_back(field.tags[0].value() ^ std::uint64_t{1} << 55);
  std::sort(field.tags.begin(), field.tags.end());
  const std::vector<Uid> distinct = field.tags;
  field.tags.push_back(distinct[7]);
  const Inventory found = inventory(field);
  CHECK(found.uids == distinct);
  CHECK(found.duplicates == std::vector{distinct[7]});

  field.noisy = true;
  CHECK(code_of([&] { inventory(field); }) == "inventory_failed");
}

}  // namespace
}  // namespace cellbench::iso15693
