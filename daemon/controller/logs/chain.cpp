#include "daemon/controller/logs/chain.hpp"

namespace cellbench::mcu {

using firmware::SecureHeader;

std::string_view to_string(Problem problem) {
  constexpr std::array names{"altered", "replayed", "reordered", "missing", "cut_off", "unknown_key"};
  return names.at(static_cast<std::size_t>(problem));
}

ErrorCode code_of(Problem problem) {
  constexpr std::array codes{errors::block_altered, errors::block_replayed, errors::block_reordered,
                             errors::block_missing, errors::log_cut_off,    errors::log_key_unknown};
  return codes.at(static_cast<std::size_t>(problem));
}

void ChainReport::add(Finding finding) {
  counts[static_cast<std::size_t>(finding.problem)] += finding.count;
  if (findings.size() < findings_max) findings.push_back(std::move(finding));
}

ChainChecker::Outcome ChainChecker::add(const Record& record) {
  ++so_far_.records;
  if (record.kind == Record::Kind::envelope) return add_envelope(record.bytes);
  if (record.kind == Record::Kind::block) return add_block(record.bytes);
  return note(Problem::altered, 0, 0, "these bytes are neither an envelope nor a block");
}

ChainChecker::Outcome ChainChecker::add_envelope(ByteView bytes) {
  if (bytes.size() < firmware::Envelope::size) return note(Problem::cut_off, 0, 0, "an envelope ends early");
  const std::optional<firmware::Envelope> claim = firmware::Envelope::read(bytes);
  if (!claim) return note(Problem::altered, 0, 0, "an envelope is malformed");
  const std::uint16_t unit = claim->sender.subject;
  const firmware::KeyInfo& info = claim->info;
  const firmware::Certificate& own = end_system_.certificate;
  if (claim->sender.issuer != own.issuer || claim->recipient != own.subject) {
    return note(Problem::unknown_key, unit, info.first_serial,
                fmt::format("unit {}'s envelope is for end system {} of authority {:08X}, and the key at "
                            "hand is of end system {} of {:08X}",
                            unit, claim->recipient, claim->sender.issuer, own.subject, own.issuer));
  }
  const std::optional<LogKey> key = firmware::open_envelope(bytes, end_system_);
  if (!key) {
    return note(Problem::altered, unit, info.first_serial,
                fmt::format("unit {}'s envelope is not authentic", unit));
  }
  for (auto [known, end] = keys_.equal_range({unit, info.key_number}); known != end; ++known) {
    if (!firmware::same_secret(known->second.key.cipher, key->cipher)) continue;
    return note(Problem::replayed, unit, info.first_serial,
                fmt::format("unit {}'s envelope came before", unit));
  }
  Chain& chain = chains_[{unit, info.life}];
  so_far_.logs += chain.closed_by_start.try_emplace(info.log_start, false).second ? 1 : 0;
  chain.known_end = std::max<std::uint64_t>(chain.known_end, info.first_serial);
  chain.spoilt_in_a_row = 0;
  latest_chain_[unit] = &chain;
  latest_key_ = &keys_.emplace(std::pair(unit, info.key_number), Key{*key, &chain})->second;
  return {};
}

ChainChecker::Outcome ChainChecker::add_block(ByteView bytes) {
  if (const std::optional<SecureHeader> header = SecureHeader::read(bytes)) {
    for (auto [known, end] = keys_.equal_range({header->unit, header->key_number}); known != end; ++known) {
      if (auto block = open_block(bytes, known->second.key)) return accept(std::move(*block), known->second);
    }
  }
  return reject(bytes);
}

ChainChecker::Outcome ChainChecker::accept(Block block, const Key& key) {
  Chain& chain = *key.chain;
  const std::uint64_t end = chain.seen.end();
  if (!chain.seen.insert(block.serial)) {
    return note(Problem::replayed, block.unit, block.serial,
                fmt::format("block {} of unit {} came before", block.serial, block.unit));
  }
  latest_key_ = &key;
  chain.known_end = std::max(chain.known_end, chain.seen.end());
  chain.spoilt_in_a_row = 0;
  if (block.closes_log) chain.closed_by_start[key.key.info.log_start] = true;
  ++so_far_.blocks;
  so_far_.samples += block.samples.size();
  Outcome outcome;
  if (block.serial < end) {
    outcome = note(Problem::reordered, block.unit, block.serial,
                   fmt::format("block {} of unit {} came after block {}", block.serial, block.unit, end - 1));
  }
  outcome.block = std::move(block);
  return outcome;
}

ChainChecker::Outcome ChainChecker::reject(ByteView bytes) {
  const SecureHeader claim = SecureHeader::read(bytes).value_or(SecureHeader{});
  const bool headless = bytes.size() < firmware::secure_header_size;
  const bool misnamed = !headless && opens_with_header_mended(bytes);
  Chain* chain = nullptr;
  if (headless || misnamed) {
    if (latest_key_ != nullptr) chain = latest_key_->chain;
  } else if (const auto latest = latest_chain_.find(claim.unit); latest != latest_chain_.end()) {
    chain = latest->second;
  }
  if (chain != nullptr) chain->spoilt.insert(chain->known_end + chain->spoilt_in_a_row++);

  if (headless) return note(Problem::cut_off, 0, 0, "a block ends within its header");
  const auto name = [&](Problem problem, std::string_view what) {
    return note(problem, claim.unit, claim.serial,
                fmt::format("what claims to be block {} of unit {} {}", claim.serial, claim.unit, what));
  };
  if (bytes.size() < claim.size && claim.size == firmware::block_size(claim.suite, claim.ciphertext_size)) {
    return name(Problem::cut_off, fmt::format("has {} of its {} bytes", bytes.size(), claim.size));
  }
  if (misnamed || keys_.contains({claim.unit, claim.key_number})) {
    return name(Problem::altered, "is not authentic, or is malformed");
  }
  return name(Problem::unknown_key, "follows no envelope that opened");
}

/// Tells a block whose unit or key number was altered from one whose envelope is missing.
bool ChainChecker::opens_with_header_mended(ByteView bytes) const {
  constexpr std::size_t unit_offset = 4;
  if (latest_key_ == nullptr) return false;
  const LogKey& key = latest_key_->key;
  Bytes mended(bytes.begin(), bytes.end());
  firmware::Writer(firmware::Span(mended).subspan(unit_offset)).u16(key.unit).u16(key.info.key_number);
  return firmware::open_block(mended, key).has_value();
}

ChainChecker::Outcome ChainChecker::note(Problem problem, std::uint16_t unit, std::uint32_t serial,
                                         std::string_view what) {
  Finding finding{problem, unit, serial, 1,
                  fmt::format("{}: record {}: {}", to_string(problem), so_far_.records, what)};
  so_far_.add(finding);
  return {.finding = std::move(finding)};
}

ChainReport ChainChecker::report(OpenLogs open_logs) const {
  ChainReport report = so_far_;
  for (const auto& [name, chain] : chains_) {
    const std::uint16_t unit = name.first;
    for (const SerialSet::Run& gap :
         chain.seen.gaps({chain.closed_by_start.begin()->first, chain.known_end})) {
      for (const auto& [first, end] : chain.spoilt.gaps(gap)) {
        report.add({Problem::missing, unit, static_cast<std::uint32_t>(first), end - first,
                    end - first == 1
                        ? fmt::format("missing: block {} of unit {}", first, unit)
                        : fmt::format("missing: blocks {} to {} of unit {}", first, end - 1, unit)});
      }
    }
    for (const auto& [start, closed] : chain.closed_by_start) {
      const bool latest = &chain == latest_chain_.at(unit) && start == chain.closed_by_start.rbegin()->first;
      if (closed || (latest && open_logs == OpenLogs::allowed)) continue;
      report.add(
          {Problem::cut_off, unit, start, 1,
           fmt::format("cut_off: the log that unit {} began at block {} has no closing block", unit, start)});
    }
  }
  return report;
}

}  // namespace cellbench::mcu
