#include "daemon/instruments/modbus/client.hpp"

#include <fcntl.h>
#include <modbus.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "daemon/instruments/errors.hpp"

namespace cellbench::instruments {
namespace {

modbus_t* new_modbus_context(const Address& address, const engine::Value& keys) {
  if (address.kind == Address::Kind::twin) return modbus_new_tcp(nullptr, 0);
  if (address.kind == Address::Kind::modbus_tcp)
    return modbus_new_tcp_pi(address.place.c_str(), std::to_string(address.port).c_str());
  const char parity = keys["parity"].is("none") ? 'N' : keys["parity"].is("even") ? 'E' : 'O';
  return modbus_new_rtu(address.place.c_str(), keys["baud"].as<int>(), parity, 8, 1);
}

void end_modbus_context(modbus_t* context) {
  modbus_close(context);
  modbus_free(context);
}

[[noreturn]] void fail_modbus(int number, Duration timeout) {
  if (number == ETIMEDOUT) {
    fail(errors::instrument_timeout,
         "no whole reply came within {:g} s. Check its Modbus `address` and baud rate, or raise `timeout`.",
         to_seconds(timeout));
  }
  if (number >= MODBUS_ENOBASE)
    fail(errors::instrument_garbled, "its reply is damaged: {}. Check the line.", modbus_strerror(number));
  fail(errors::instrument_lost, "the connection is lost: {}. Check the cable and the instrument's power.",
       modbus_strerror(number));
}

}  // namespace

ModbusClient::ModbusClient(const Connection& connection)
    : description_(connection.description),
      context_(new_modbus_context(connection.address, description_.keys), end_modbus_context),
      is_rtu_(connection.address.kind == Address::Kind::serial) {
  modbus_t* const context = context_.get();
  if (context == nullptr)
    fail(errors::no_instrument, "libmodbus refuses this address: {}.", modbus_strerror(errno));
  // A twin's time passes on the bench's clock, before libmodbus looks.
  const Duration timeout = description_.is_real() ? description_.timeout() : 1us;
  modbus_set_response_timeout(context, static_cast<std::uint32_t>(timeout / 1s),
                              static_cast<std::uint32_t>(timeout % 1s / 1us));
  modbus_set_byte_timeout(context, 0, 0);
  modbus_set_slave(context, description_.keys["address"].as<int>());
  if (std::array<int, 2> ends{}; !description_.is_real()) {
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, ends.data()) != 0)
      fail(errors::no_instrument, "cannot make a pair of sockets: {}.", modbus_strerror(errno));
    modbus_set_socket(context, ends[0]);
    twin_end_ = Descriptor(ends[1]);
    twin_ = connection.open();
  } else if (modbus_connect(context) != 0) {
    fail(errors::no_instrument, "cannot connect: {}. Check that it is on, and its address.",
         modbus_strerror(errno));
  }
}

void ModbusClient::relay_to_twin() {
  std::array<char, MODBUS_MAX_ADU_LENGTH> frame{};
  const ssize_t size = recv(twin_end_.get(), frame.data(), frame.size(), 0);
  if (size > 0) twin_->write({frame.data(), static_cast<std::size_t>(size)});
  constexpr std::size_t header_size = 6;
  std::string reply;
  while (reply.size() < header_size || reply.size() < header_size + static_cast<std::uint8_t>(reply[5])) {
    const std::string part = twin_->read(description_.timeout());
    if (part.empty()) break;
    reply += part;
  }
  send(twin_end_.get(), reply.data(), reply.size(), MSG_NOSIGNAL);
}

Words ModbusClient::exchange(const Bytes& request) {
  modbus_t* const context = context_.get();
  const auto address = description_.keys["address"].as<std::uint8_t>();
  Bytes addressed(1 + request.size(), address);
  std::ranges::copy(request, addressed.begin() + 1);
  modbus_flush(context);
  if (modbus_send_raw_request(context, addressed.data(), static_cast<int>(addressed.size())) < 0)
    fail_modbus(errno, description_.timeout());
  if (twin_) relay_to_twin();
  std::array<std::uint8_t, MODBUS_MAX_ADU_LENGTH> frame{};
  const int size = modbus_receive_confirmation(context, frame.data());
  if (size < 0) fail_modbus(errno, description_.timeout());
  const int header_size = modbus_get_header_length(context);
  const int reply_size = size - header_size - (is_rtu_ ? 2 : 0);
  if (reply_size <= 0 || frame.at(header_size - 1) != address) fail_modbus(EMBBADSLAVE, {});
  if (!is_rtu_ && (word_at(frame, 0) != 0 || word_at(frame, 2) != 0 || word_at(frame, 4) != reply_size + 1))
    fail_modbus(EMBBADDATA, {});
  return parse_modbus_reply(request, ByteView(frame).subspan(header_size, reply_size));
}

}  // namespace cellbench::instruments
