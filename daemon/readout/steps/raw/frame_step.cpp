#include "daemon/readout/steps/raw/guards.hpp"
#include "hil_adapters/chips/iso15693/describe.hpp"
#include "hil_adapters/chips/ntag5/hazards.hpp"

namespace cellbench::steps {
namespace {

using iso15693::Outcome;

ByteView frame_request(const Value& args) {
  return args["request"].is("eof") ? ByteView() : ByteView(args["request"].bytes());
}

void check_frame(const Value& args) {
  if (args.has("equals") && !args["reply"].is("required")) {
    args["equals"].fail("this needs a reply. Leave it or `reply` out.");
  }
}

iso15693::ReplyRate frame_reply_rate(ByteView request) {
  constexpr std::uint8_t fast_inventory_read = 0xA1;
  const bool fast = request.size() > 1 && (request[1] == iso15693::command::fast_read_blocks ||
                                           request[1] == iso15693::command::fast_extended_read_blocks ||
                                           request[1] == fast_inventory_read);
  return fast ? iso15693::ReplyRate::fast : iso15693::ReplyRate::high;
}

void record_frame(StepContext& step, const iso15693::Exchange& exchange) {
  const Bytes sent = exchange.request.empty() ? Bytes() : iso15693::with_crc(exchange.request);
  const bool holds_secret = ntag5::public_size(exchange.request) < exchange.request.size();
  step.fact("request",
            holds_secret ? iso15693::command_name(sent) : iso15693::describe_request(sent).one_line());
  step.fact("outcome", std::string(iso15693::to_string(exchange.outcome)));
  if (exchange.outcome != Outcome::ok) return;
  step.fact("reply", to_hex(exchange.reply));
  step.fact("meaning", iso15693::describe_response(iso15693::with_crc(exchange.reply), sent).one_line());
  if (ntag5::reads_secret(exchange.request))
    step.warn("The reply may hold a password or key, and is in the results.");
}

void run_frame(StepContext& step) {
  const Value& args = step.args();
  const ByteView request = frame_request(args);
  bench::Bench& bench = step.bench();
  guard_frame(bench.file(), request);
  // Only `discover` turns the field on, so that it stays off after a tag has been rejected.
  if (!reader_of(step).air().field_is_on())
    fail(errors::step_missing, "The field is off. Run `discover` first.");
  // The frame may select another tag, so later steps select theirs again.
  session_of(step).field().forget_selection();

  iso15693::Exchange exchange{.request = {request.begin(), request.end()},
                              .reply_size = iso15693::frame_size_limit,
                              .reply_delay_limit = args["wait"].duration(),
                              .rate = frame_reply_rate(request)};
  reader_of(step).air().run_one(exchange);
  record_frame(step, exchange);
  if (args["reply"].is("none") && exchange.outcome != Outcome::no_reply) {
    fail(errors::data_differs, "a tag answered, where `reply: none` expects silence.");
  }
  if (!args["reply"].is("required")) return;
  if (exchange.outcome != Outcome::ok || !args.has("equals")) iso15693::checked_data_up_to(exchange);
  require_start(exchange.reply, args["equals"]);
}

}  // namespace

StepType frame_step() {
  return {.name = "frame",
          .summary =
              "Sends one ISO 15693 request and records the reply, in hex and in words. On hardware, a frame "
              "that cannot be undone must be addressed to a tag under `irreversible_writes`.",
          .arguments =
              {schema::one_of("request",
                              "Flags, command and parameters in air order, without CRC; or a bare EOF.",
                              {schema::word("eof"), schema::bytes("", "", 2, iso15693::frame_size_limit)})
                   .required(),
               schema::choice(
                   "reply", "Whether a good reply must come, anything may happen, or there must be silence.",
                   {"required", "optional", "none"})
                   .with_default("required"),
               schema::bytes("equals",
                             "What the reply must start with, from its flags on. It may be an error reply.",
                             1, iso15693::frame_size_limit),
               schema::quantity("wait", "How much later than usual the reply may start.", Dimension::time,
                                "0 ms", "300 ms")
                   .with_default("20 ms")},
          .needs = {"discover"},
          .check = check_frame,
          .facts = {"request", "outcome", "reply", "meaning"},
          .run = run_frame};
}

}  // namespace cellbench::steps
