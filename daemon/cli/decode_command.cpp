#include "daemon/cli/command.hpp"
#include "daemon/engine/files/encoding.hpp"
#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/escapes.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/chips/iso15693/air.hpp"
#include "hil_adapters/chips/iso15693/describe.hpp"
#include "hil_adapters/chips/iso15693/sniffer_log.hpp"

namespace cellbench::cli {
namespace {

constexpr std::size_t sniffer_log_bytes_max = std::size_t{16} << 20;

/// Explains frames in their order, each response by the request before it.
class FrameDecoder {
 public:
  explicit FrameDecoder(const Arguments& arguments) : has_crc_(!arguments.has("--no-crc")) {}

  /// Fails with `bad_frame`.
  std::string explain(ByteView given, bool from_tag) {
    // An EOF opens the next slot of the request before it.
    if (given.empty() && !from_tag) return iso15693::describe_request(given).multi_line();
    const Bytes frame = has_crc_ ? Bytes(given.begin(), given.end()) : iso15693::with_crc(given);
    if (!from_tag) request_.clear();
    iso15693::Description description;
    try {
      description =
          from_tag ? iso15693::describe_response(frame, request_) : iso15693::describe_request(frame);
    } catch (const Error& error) {
      if (has_crc_) fail(error.code(), "{}. For a frame without one, add --no-crc.", error.what());
      fail(error.code(), "{}",
           from_tag ? "a response has at least its flags" : "a request has at least its flags and a command");
    }
    if (!from_tag) request_ = frame;
    if (!has_crc_) {
      const bool may_have_one = given.size() > iso15693::crc_size && iso15693::crc_matches(given);
      description.fields.back().value =
          may_have_one ? "none given, but the last two bytes would be a good one: try without --no-crc"
                       : "none given";
    }
    return description.multi_line();
  }

  /// Fails with `bad_frame`, for a frame of which the sniffer has only a remark.
  [[noreturn]] void miss(const iso15693::SniffedFrame& frame) {
    if (!frame.from_tag) request_.clear();
    fail(errors::bad_frame, "the sniffer has no bytes of this frame, and says {}.",
         engine::quote(frame.remark));
  }

 private:
  bool has_crc_;
  Bytes request_;
};

/// Reads rows as a terminal, a browser or an editor has left them.
std::vector<iso15693::SniffedFrame> pasted_frames(const std::string& bytes, const std::string& source) {
  const bool is_wide = bytes.find('\0') != std::string::npos;
  const auto origin = std::make_shared<const engine::Origin>(engine::Origin{.name = source});
  return iso15693::read_sniffer_log(engine::decode_text(is_wide ? bytes : without_escapes(bytes), origin),
                                    source);
}

/// A damaged frame is shown in its place, and fails the command once all have been.
void explain_rows(FrameDecoder& decoder, const std::vector<iso15693::SniffedFrame>& frames) {
  std::size_t damaged = 0;
  std::size_t first_damaged = 0;
  for (const iso15693::SniffedFrame& frame : frames) {
    std::string text;
    try {
      if (!frame.remark.empty()) decoder.miss(frame);
      text = decoder.explain(frame.bytes, frame.from_tag);
    } catch (const Error& error) {
      text = fmt::format("Damaged: {}\n", error.what());
      if (damaged++ == 0) first_damaged = frame.line;
    }
    fmt::print("Line {}, {}: {}\n{}\n", frame.line, frame.from_tag ? "tag" : "reader",
               to_hex(frame.bytes, " "), text);
  }
  if (damaged == 0) return;
  fail(errors::bad_frame, "{} of {} frames are damaged, the first on line {}.", damaged, frames.size(),
       first_damaged);
}

/// The option holds hex, or rows of a trace, which say themselves who sent them.
void explain_option(FrameDecoder& decoder, const Arguments& arguments, const std::string& option) {
  if (!arguments.has(option)) return;
  const std::string text = arguments.text(option);
  const std::vector<iso15693::SniffedFrame> rows = pasted_frames(text, option);
  if (!rows.empty()) return explain_rows(decoder, rows);
  const std::optional<Bytes> marked = iso15693::parse_marked_hex(text);
  fmt::print("{}", decoder.explain(marked && !marked->empty() ? *marked : arguments.hex(option),
                                   option == "--response"));
}

void explain_trace(FrameDecoder& decoder, const std::string& file) {
  const std::string source = file == "-" ? "standard input" : file;
  const std::vector<iso15693::SniffedFrame> frames =
      pasted_frames(read_file(file == "-" ? "/dev/stdin" : file, sniffer_log_bytes_max), source);
  if (frames.empty()) {
    fail(errors::bad_file,
         "{} has no row of a Proxmark3 trace ('0 | 26112 | Rdr |26 01 ...') or of a Flipper Zero's log "
         "('7478 R: 26 01 ...'). "
         "Give bare hex with --request or --response.",
         source);
  }
  explain_rows(decoder, frames);
}

int decode_frames(const Arguments& arguments) {
  const bool has_frame = arguments.has("--request") || arguments.has("--response");
  if (has_frame == arguments.has("--trace")) {
    fail(errors::bad_usage,
         "give a frame: --request HEX, --response HEX, or both; or else a sniffer's rows: --trace FILE");
  }
  FrameDecoder decoder(arguments);
  explain_option(decoder, arguments, "--request");
  explain_option(decoder, arguments, "--response");
  if (!has_frame) explain_trace(decoder, arguments.text("--trace"));
  return 0;
}

}  // namespace

Command decode_command() {
  return {
      .name = "decode",
      .summary = "Explain ISO 15693 or NTAG 5 frames",
      .details =
          "A frame is in air order and ends in its CRC. A response is explained in full only beside\n"
          "its request. In place of HEX, paste rows of a Proxmark3's `hf 15 list` or of a Flipper Zero's\n"
          "NFC log, in quotes. Exit status 1 means a damaged frame: a bad CRC, or too few bytes. A\n"
          "whole frame that does not suit its command gets a line `problem`, and exit status 0.\n\n"
          "Example:  cellbench decode --request \"26 01 00 F6 0A\"",
      .options = {{"--request", "HEX", "A frame from the reader"},
                  {"--response", "HEX", "A frame from a tag"},
                  {"--trace", "FILE", "A file of such rows; - for standard input"},
                  {"--no-crc", "", "The frames have no CRC, as in `frame` steps and on phones"}},
      .run = decode_frames};
}

}  // namespace cellbench::cli
