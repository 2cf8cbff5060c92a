// Whatever an instrument sends is a named error, or gives finite values. Any address is read or refused.
#include <cmath>
#include <cstdlib>

#include "daemon/instruments/modbus/registers.hpp"
#include "daemon/instruments/ppk2/decoder.hpp"
#include "daemon/instruments/scpi/replies.hpp"
#include "hil_adapters/base/error.hpp"

namespace {

using namespace cellbench;
using namespace cellbench::instruments;

void expect(bool condition) {
  if (!condition) std::abort();
}

void unless_refused(const auto& check) {
  try {
    check();
  } catch (const Error& error) {
    expect(*error.what() != '\0');
  }
}

void fuzz_modbus(ByteView reply) {
  using enum RegisterFormat::Type;
  for (const RegisterFormat format :
       {RegisterFormat{int16}, {uint16}, {int32}, {uint32, true}, {float32, true}}) {
    unless_refused([&] {
      const Words words =
          parse_modbus_reply(read_request(modbus_function::read_holding, 100, format.size()), reply);
      expect(words.size() == format.size());
      const double value = format.decode(words);
      expect(format.encode(value, value, value) == words);
    });
  }
  unless_refused([&] { expect(parse_modbus_reply(write_request(2782, {0, 0xC1CC}), reply).empty()); });
}

/// The text up to END is metadata, and the rest is the stream.
void fuzz_ppk2(std::string_view text) {
  const std::size_t end = text.find("END");
  const bool has_metadata = end != std::string_view::npos;
  Ppk2Decoder decoder(has_metadata ? parse_ppk2_metadata(text.substr(0, end)) : Ppk2Metadata{}, 5);
  const std::string_view stream = text.substr(has_metadata ? end + 3 : 0);
  std::vector<double> amperes;
  decoder.decode(stream, amperes);
  expect(amperes.size() == stream.size() / 4 + decoder.lost());
  for (const double each : amperes) expect(std::isfinite(each));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  for (const std::size_t field : {0, 1, 3})
    unless_refused([&] { expect(std::abs(parse_scpi_number(text, field, "V")) <= 9e37); });
  expect(!(may_be_identity(text) && parse_scpi_error(text)));
  if (const auto address = parse_address(text); address && address->port != 0)
    expect(!address->place.empty());
  fuzz_modbus({data, size});
  unless_refused([&] { fuzz_ppk2(text); });
  return 0;
}
