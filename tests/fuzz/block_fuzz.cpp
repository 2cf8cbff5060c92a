// No bytes crash the parsers of secure logs, and none pass for a block. The input is taken as a BMS block's
// plaintext, as a record of either kind, and as changes to a good block.
#include <algorithm>
#include <cstdlib>

#include "daemon/controller/logs/chain.hpp"
#include "daemon/controller/logs/log_file.hpp"

namespace {

using namespace cellbench;

struct FuzzedLog {
  FuzzedLog() {
    for (const mcu::Suite suite : {mcu::Suite::cbc_hmac, mcu::Suite::cbc_cmac, mcu::Suite::gcm}) {
      mcu::SyntheticUnit unit(keys.authority, 1 + blocks.size(), keys.end_system.certificate, suite, 0,
                              random);
      checker.add(unit.envelope());
      blocks.push_back(unit.block(std::vector<firmware::Sample>(2), 0));
    }
  }

  SeededRandom random{1};
  mcu::KeySet keys = mcu::KeySet::generate(random);
  mcu::ChainChecker checker{keys.end_system};
  std::vector<mcu::Record> blocks;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static FuzzedLog log;
  const Bytes input(data, data + size);

  firmware::BmsReader plaintext(input);
  mcu::Block block{.metadata = {plaintext.metadata().begin(), plaintext.metadata().end()}};
  while (const auto sample = plaintext.next()) {
    firmware::Array<firmware::sample_size> again{};
    firmware::Writer out(again);
    firmware::write_sample(out, block.samples.emplace_back(*sample));
    if (std::ranges::search(input, again).empty()) std::abort();
  }
  std::string text;
  mcu::append_csv(text, block);
  mcu::append_json(text, block);

  for (const auto kind : {mcu::Record::Kind::envelope, mcu::Record::Kind::block}) {
    if (!log.checker.add({kind, input}).finding) std::abort();
  }
  for (const mcu::Record& good : log.blocks) {
    mcu::Record changed = good;
    for (std::size_t i = 0; i < std::min(size, good.bytes.size()); ++i) changed.bytes[i] ^= input[i];
    if (changed.bytes != good.bytes && log.checker.add(changed).block) std::abort();
  }
  return 0;
}
