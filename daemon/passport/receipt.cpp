#include "daemon/passport/receipt.hpp"

#include <openssl/sha.h>

#include "firmware_stubs/core/secure_block.hpp"

namespace cellbench::gateway {
namespace {
constexpr std::uint8_t confirmation_version = 1;
}

Receipt receipt_of(ByteView record) {
  std::array<std::uint8_t, SHA256_DIGEST_LENGTH> digest{};
  SHA256(record.data(), record.size(), digest.data());
  return firmware::Reader(digest).array<sizeof(Receipt)>();
}

bool is_envelope(ByteView record) {
  // An envelope has its suite where a block has its size.
  return record.size() == firmware::Envelope::size && record[2] == 0 &&
         firmware::is_suite(static_cast<firmware::Suite>(record[3]));
}

Bytes confirmation_of(std::span<const Receipt> receipts) {
  Bytes message{confirmation_version};
  for (const Receipt& receipt : receipts) append(message, receipt);
  return message;
}

std::optional<std::vector<Receipt>> read_confirmation(ByteView message) {
  if (message.size() % sizeof(Receipt) != 1 || message[0] != confirmation_version) return std::nullopt;
  std::vector<Receipt> receipts(message.size() / sizeof(Receipt));
  firmware::Reader in(message.subspan(1));
  for (Receipt& receipt : receipts) receipt = in.array<sizeof(Receipt)>();
  return receipts;
}

Json batch_json(Records records) {
  Json body = Json::object();
  Json& list = body.add("records", Json::array());
  for (const Bytes& record : records) list.add(to_hex(record));
  return body;
}

std::vector<Bytes> read_batch(const Json& body) {
  std::vector<Bytes> records;
  for (const std::string& text :
       http::Members(body, {"records"}).texts("records", batch_records_max, 2 * record_size_max)) {
    std::optional<Bytes> record = parse_hex(text);
    if (!record) fail(errors::bad_request, "record {} is not hex, so none was taken.", records.size() + 1);
    records.push_back(std::move(*record));
  }
  return records;
}

void observe(const StageObserver& observer, Stage stage, Records records) {
  if (!observer) return;
  for (const Bytes& record : records) observer(stage, receipt_of(record));
}

}  // namespace cellbench::gateway
