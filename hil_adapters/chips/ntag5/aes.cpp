#include "hil_adapters/chips/ntag5/aes.hpp"

#include <bearssl.h>

#include "hil_adapters/chips/ntag5/codes.hpp"

namespace cellbench::ntag5 {
namespace {

// Messages are built here most significant byte first, as the standard prints them, and travel in reverse.
constexpr std::size_t cipher_block_size = 16;
constexpr std::uint8_t aes_suite = 0x00;
constexpr std::uint8_t one_way_step = 0x00;
constexpr std::uint8_t first_mutual_step = 0x02;
constexpr std::uint8_t second_mutual_step = 0x06;
constexpr std::uint8_t barker_done = 0xA7;
constexpr std::array<std::uint8_t, 2> one_way_constant{0x96, 0xC5};
constexpr std::array<std::uint8_t, 2> first_mutual_constant{0xDA, 0x83};
constexpr std::array<std::uint8_t, 2> second_mutual_constant{0xDA, 0x80};
/// A challenge is split into six bytes and these.
constexpr std::size_t challenge_tail_size = 4;
constexpr std::size_t challenge_head_size = 6;
constexpr Duration aes_time_limit = 20ms;

Bytes turned_round(ByteView bytes) { return {bytes.rbegin(), bytes.rend()}; }

/// One block of CBC with a zero IV is ECB.
Bytes decipher(const AesKey& key, ByteView block) {
  br_aes_ct_cbcdec_keys schedule;
  br_aes_ct_cbcdec_init(&schedule, key.bytes.data(), key.bytes.size());
  std::array<std::uint8_t, cipher_block_size> iv{};
  Bytes plain(block.begin(), block.end());
  br_aes_ct_cbcdec_run(&schedule, iv.data(), plain.data(), plain.size());
  return plain;
}

Bytes challenge_message(std::uint8_t step, std::uint8_t slot, const Challenge& challenge) {
  Bytes message{aes_suite, step, slot};
  append(message, turned_round(challenge));
  return message;
}

/// Checks the tag's proof, and returns the four bytes that the tag chose.
Bytes open_proof(const Tag& tag, const AesKey& key, ByteView proof, ByteView constant,
                 const Challenge& challenge) {
  const Bytes plain = decipher(key, proof);
  const ByteView chosen = ByteView(plain).subspan(constant.size(), challenge_tail_size);
  Bytes expected(constant.begin(), constant.end());
  append(expected, chosen);
  append(expected, challenge);
  unsigned difference = 0;
  for (std::size_t i = 0; i < cipher_block_size; ++i) difference |= plain[i] ^ expected[i];
  if (difference != 0) {
    fail(errors::aes_failed,
         "Tag {} did not prove that it holds the AES key in slot {}. It has another key, as a clone would, "
         "or the reply is a recording.",
         tag.uid().to_string(), key.slot);
  }
  return {chosen.begin(), chosen.end()};
}

[[noreturn]] void fail_without_key(const Tag& tag, const AesKey& key) {
  fail(errors::aes_failed,
       "Tag {} refused AES authentication with slot {}. It is a clone or an NTP5312, is in password mode, or "
       "has no active key there: `cellbench tag dump` shows which.",
       tag.uid().to_string(), key.slot);
}

/// Returns the tag's message in a reply to AUTHENTICATE.
Bytes tag_message(Tag& tag, const iso15693::Exchange& exchange) {
  const ByteView data = tag.data_of(exchange);
  if (data.front() != barker_done) {
    fail(errors::bad_reply,
         "Tag {} began its AES reply with {:02X}h, not with A7h. Check that it is an NTP5332.",
         tag.uid().to_string(), data.front());
  }
  return turned_round(data.subspan(1));
}

Bytes ask_for_proof(Tag& tag, const AesKey& key, std::uint8_t step, const Challenge& challenge,
                    std::size_t size) {
  const iso15693::Exchange& exchange =
      tag.send(code::authenticate, challenge_message(step, key.slot, challenge), 1 + size, aes_time_limit);
  if (iso15693::refusal(exchange)) fail_without_key(tag, key);
  return tag_message(tag, exchange);
}

}  // namespace

Challenge draw_challenge(RandomSource& random) {
  Challenge challenge{};
  random.fill(challenge);
  return challenge;
}

void authenticate_tag(Tag& tag, const AesKey& key, const Challenge& challenge) {
  open_proof(tag, key, ask_for_proof(tag, key, one_way_step, challenge, cipher_block_size), one_way_constant,
             challenge);
}

void authenticate_mutually(Tag& tag, const AesKey& key, const Challenge& challenge, Purpose purpose) {
  const Bytes reply =
      ask_for_proof(tag, key, first_mutual_step, challenge, cipher_block_size + challenge_head_size);
  const Bytes tail_of_theirs =
      open_proof(tag, key, ByteView(reply).first(cipher_block_size), first_mutual_constant, challenge);

  Bytes plain(second_mutual_constant.begin(), second_mutual_constant.end());
  plain.back() |= static_cast<std::uint8_t>(purpose);
  append(plain, ByteView(challenge).last(challenge_tail_size));
  append(plain, ByteView(reply).last(challenge_head_size));
  append(plain, tail_of_theirs);
  // The tag can only encipher, so the reader's proof is a deciphered block.
  Bytes message{aes_suite, second_mutual_step};
  append(message, turned_round(decipher(key, plain)));

  const iso15693::Exchange& exchange = tag.send(code::authenticate, message, 1, aes_time_limit);
  if (iso15693::refusal(exchange)) {
    fail(errors::aes_failed, "Tag {} holds the AES key in slot {}, but refused the reader's proof. {}",
         tag.uid().to_string(), key.slot,
         purpose == Purpose::authenticate ? "Try again, and check for another reader nearby."
                                          : "Check that the key has the privacy privilege.");
  }
  tag_message(tag, exchange);
}

void broadcast_challenge(iso15693::Transceiver& reader, bus::Clock& clock, std::uint8_t slot,
                         const Challenge& challenge) {
  iso15693::Exchange exchange;
  iso15693::prepare(exchange, iso15693::Target::unaddressed(), code::challenge,
                    challenge_message(one_way_step, slot, challenge), 0);
  exchange.reply_size = 0;
  reader.run_one(exchange);
  clock.sleep_until(exchange.ended + aes_time_limit);
}

void check_buffered_proof(Tag& tag, const AesKey& key, const Challenge& challenge) {
  const iso15693::Exchange& exchange = tag.send(code::read_buffer, {}, cipher_block_size, aes_time_limit);
  if (iso15693::refusal(exchange)) fail_without_key(tag, key);
  open_proof(tag, key, turned_round(tag.data_of(exchange)), one_way_constant, challenge);
}

}  // namespace cellbench::ntag5
