// These steps disturb the serial line to the controller, by chance or on purpose.
#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode link_attack_succeeded{"link_attack_succeeded", Blame::device};
}

namespace cellbench::steps {
namespace {

void run_link_fault(StepContext& step) {
  const Value& args = step.args();
  bench::McuDevice& part = mcu_of(step);
  mcu::LineFaults faults{.noise = args["noise"].number(),
                         .drop_frames = args["drop_frames"].as<std::size_t>()};
  if (args.has("chatter"))
    faults.chatter.assign(args["chatter"].text().begin(), args["chatter"].text().end());
  if (args.has("unplug_after")) faults.unplug_after = args["unplug_after"].as<std::size_t>();
  part.line().set_faults(std::move(faults));
  part.line().set_baud(args.has("baud") ? bench::baud_of(args["baud"]) : part.config().baud);
  if (!args.has("reset_after")) return;
  if (args["reset_after"].integer() == 0) return part.board()->press_reset();
  part.board()->reset_after(args["reset_after"].as<std::size_t>());
}

using mcu::Command;
using mcu::Status;

enum class LinkAttack { tamper, truncate, replay, reorder, unsecured, stranger, tamper_reply, replay_reply };
constexpr std::array<std::string_view, 8> link_attack_names{
    "tamper", "truncate", "replay", "reorder", "unsecured", "stranger", "tamper_reply", "replay_reply"};

/// Sits on the line, and sends frames with good checksums. All its messages are `confirm`, which changes
/// nothing.
class LinkAttacker {
 public:
  explicit LinkAttacker(StepContext& step)
      : part_(mcu_of(step)), controller_(part_.controller()), random_(step.bench().seed(), "link attacker") {}

  /// The answer of the end that was attacked.
  Status attempt(LinkAttack attack) {
    Bytes message = controller_.seal(Command::confirm);
    switch (attack) {
      case LinkAttack::tamper:
        random_.flip_a_bit(message);
        break;
      case LinkAttack::truncate:
        mcu::cut_short(message, random_);
        break;
      case LinkAttack::replay:
        deliver(message);
        break;
      case LinkAttack::reorder:
        controller_.call(Command::confirm);
        break;
      case LinkAttack::unsecured:
        return controller_.link().exchange(Command::confirm, {}).status;
      case LinkAttack::stranger:
        return offer_as_stranger();
      case LinkAttack::tamper_reply:
      case LinkAttack::replay_reply:
        return forge_reply(attack, deliver(message));
    }
    return controller_.link().exchange(Command::secured, message).status;
  }

 private:
  /// Without harm, so it must be accepted. Returns the sealed reply.
  Bytes deliver(const Bytes& message) {
    Bytes reply = controller_.call_plain(Command::secured, message);
    if (!controller_.unseal(reply))
      fail(errors::mcu_untrusted, "a reply that nobody touched is not authentic.");
    return reply;
  }

  Status forge_reply(LinkAttack attack, Bytes reply) {
    if (attack == LinkAttack::tamper_reply) {
      random_.flip_a_bit(reply);
    } else {
      deliver(controller_.seal(Command::confirm));
    }
    return controller_.unseal(std::move(reply)) ? Status::ok : Status::not_authentic;
  }

  /// A gateway of another authority, which claims to be of the right one. The controller cannot tell that
  /// from the offer, so the stranger goes on to use the keys that it would have if the claim were true.
  Status offer_as_stranger() {
    mcu::Identity stranger = mcu::Authority(random_).issue(mcu::Role::gateway, 1, random_);
    stranger.certificate.issuer = part_.keys().authority.id();
    stranger.authority = part_.keys().authority.public_key();
    firmware::Drbg drbg = mcu::drbg_from(random_);
    const firmware::Scalar ephemeral_key = firmware::random_scalar(drbg);
    const firmware::Offer offer{stranger.certificate, firmware::public_point(ephemeral_key)};
    firmware::Array<firmware::Certificate::size + sizeof(firmware::Point)> request{};
    firmware::Writer out(request);
    offer.write(out);
    const mcu::Reply reply = controller_.link().exchange(Command::open_session, request, mcu::Work::curve);
    if (reply.status != Status::ok) return reply.status;
    firmware::Reader in(reply.body);
    const auto peer = firmware::Offer::read(in);
    const auto channel =
        peer ? firmware::Channel::agree(stranger, ephemeral_key, offer, *peer) : std::nullopt;
    if (!channel) fail(errors::mcu_bad_reply, "the controller's session offer is malformed.");
    Bytes message(firmware::Channel::overhead + 1, static_cast<std::uint8_t>(Command::confirm));
    channel->seal(message, 1);
    return controller_.link().exchange(Command::secured, message).status;
  }

  bench::McuDevice& part_;
  mcu::Controller& controller_;
  SeededRandom random_;
};

void run_attack_link(StepContext& step) {
  const Value& name = step.args()["attack"];
  LinkAttacker attacker(step);
  repeat(step, [&](std::uint64_t iteration) {
    const Status status = attacker.attempt(choice_of<LinkAttack>(name, link_attack_names));
    if (status == Status::ok) {
      fail(errors::link_attack_succeeded, "a message of the attack `{}` was accepted, in attempt {}.",
           name.text(), iteration + 1);
    }
    step.fact("answer", mcu::to_string(status));
    mcu_of(step).controller().call(Command::confirm);
    step.metric("refused").add(iteration, 1);
  });
}

}  // namespace

StepType link_fault_step() {
  return {
      .name = "link_fault",
      .summary =
          "Sets the faults of the controller's serial line from here on. With no arguments it clears them.",
      .arguments = {schema::quantity("noise", "The share of bytes, either way, in which a bit flips.",
                                     Dimension::ratio, "0 %", "100 %")
                        .with_default("0 %"),
                    schema::text(
                        "chatter",
                        "Text that is heard after each frame that the bench sends, as from a boot loader."),
                    schema::integer("drop_frames", "How many of the controller's next frames are lost.", 0,
                                    schema::no_limit)
                        .with_default("0"),
                    bench::baud_schema("A rate for the bench's end alone."),
                    schema::integer("reset_after",
                                    "The virtual controller resets once it has sent so many more bytes.", 0,
                                    schema::no_limit),
                    schema::integer("unplug_after",
                                    "The port vanishes after so many more bytes from the controller.", 0,
                                    schema::no_limit)},
      .required_for = [](const Value& args) { return args.has("reset_after") ? "virtual_mcu" : "mcu"; },
      .check =
          [](const Value& args) {
            if (args.has("baud")) bench::baud_of(args["baud"]);
          },
      .run = run_link_fault};
}

StepType attack_link_step() {
  return {
      .name = "attack_link",
      .summary =
          "Attacks the session from the line. It passes if each attempt is refused and the session lives on.",
      .arguments = {schema::choice("attack",
                                   "On a request; a command outside the session; a gateway with a false "
                                   "certificate; or on a reply, which the bench must refuse.",
                                   {link_attack_names.begin(), link_attack_names.end()})
                        .required(),
                    count_argument("How many attempts.")},
      .metrics = {{"refused", "", "1 for each attempt."}},
      .needs = {"mcu_session"},
      .facts = {"answer"},
      .run = run_attack_link};
}

}  // namespace cellbench::steps
