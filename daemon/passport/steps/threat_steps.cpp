// These steps attack the way from the gateway to the end system.
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "daemon/controller/steps/logging/logging.hpp"
#include "daemon/host/http/network.hpp"
#include "daemon/host/temporary_folder.hpp"
#include "daemon/passport/mqtt/tls.hpp"
#include "daemon/passport/steps/gateway_part.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode false_broker_trusted{"false_broker_trusted", Blame::device};
}

namespace cellbench::steps {
namespace {

/// A log in the controller's name, by somebody without its keys.
std::vector<Bytes> invented_log(StepContext& step) {
  SeededRandom random(step.bench().seed(), "false gateway");
  const mcu::KeySet keys = mcu::KeySet::generate(random);
  mcu::SyntheticUnit unit(keys.authority, mcu_of(step).config().unit, keys.end_system.certificate,
                          mcu::Suite::cbc_hmac, 0, random);
  constexpr int blocks = 20;
  const firmware::Sample sample;
  std::vector<Bytes> records{unit.envelope().bytes};
  for (int block = 0; block < blocks; ++block) records.push_back(unit.block({&sample, 1}, 0).bytes);
  return records;
}

void run_attack_uplink(StepContext& step) {
  const Value& attack = step.args()["attack"];
  GatewayPart& part = gateway_of(step);
  if (part.options().remote)
    fail(errors::bad_usage, "attacks are for the scenario's own end system, not a remote one.");
  if (attack.is("eavesdrop")) return part.eavesdrop();
  if (attack.is("invent")) return part.tap().inject(invented_log(step));
  part.tap().arm(choice_of<mcu::Attack>(attack, mcu::attack_names), step.args()["skip"].as<std::uint64_t>());
}

/// Writes a self-signed certificate for the IP address `host`, with its key. Its one day ends `end` from now.
void write_trial_certificate(const std::filesystem::path& path, const std::string& host, Duration end) {
  const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"),
                                                           EVP_PKEY_free);
  const std::unique_ptr<X509, void (*)(X509*)> made(X509_new(), X509_free);
  const std::unique_ptr<X509_EXTENSION, void (*)(X509_EXTENSION*)> names(
      X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name, ("IP:" + host).c_str()),
      X509_EXTENSION_free);
  const std::unique_ptr<BIO, void (*)(BIO*)> file(BIO_new_file(path.c_str(), "w"), BIO_free_all);
  X509* certificate = made.get();
  X509_set_version(certificate, X509_VERSION_3);
  X509_gmtime_adj(X509_getm_notBefore(certificate), (end - 24h) / 1s);
  X509_gmtime_adj(X509_getm_notAfter(certificate), end / 1s);
  const std::string stem = path.stem();
  const Bytes name(stem.begin(), stem.end());
  X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate), "CN", MBSTRING_ASC, name.data(),
                             static_cast<int>(name.size()), -1, 0);
  X509_set_issuer_name(certificate, X509_get_subject_name(certificate));
  if (!key || !names || !file || X509_set_pubkey(certificate, key.get()) == 0 ||
      X509_add_ext(certificate, names.get(), -1) == 0 ||
      X509_sign(certificate, key.get(), EVP_sha256()) == 0 ||
      PEM_write_bio_X509(file.get(), certificate) == 0 ||
      PEM_write_bio_PrivateKey(file.get(), key.get(), nullptr, nullptr, 0, nullptr, nullptr) == 0) {
    fail(errors::write_failed, "cannot write a certificate to {}.", path.string());
  }
}

void run_false_broker(StepContext& step) {
  const std::string host = "127.0.0.1";
  const Value& flaw = step.args()["certificate"];
  const TemporaryFolder folder;
  const std::filesystem::path shown = folder / "impostor.pem";
  const std::filesystem::path trusted = flaw.is("stranger") ? folder / "broker.pem" : shown;
  write_trial_certificate(shown, flaw.is("wrong_name") ? "127.0.0.2" : host, flaw.is("expired") ? -1h : 1h);
  if (trusted != shown) write_trial_certificate(trusted, host, 1h);

  std::size_t heard = 0;
  http::Loop loop;
  const http::Address address = http::listen(
      loop, {.host = host, .tls = true}, {shown, shown}, [&](const std::shared_ptr<http::Socket>& socket) {
        socket->read([&heard, socket](std::string_view bytes) { heard += bytes.size(); });
      });
  const gateway::Broker impostor{.host = host, .port = address.port, .tls = true, .authority = trusted};
  std::shared_ptr<gateway::TlsContext> weakened;
  if (!step.args()["check_certificate"].boolean()) {
    weakened = std::make_shared<gateway::TlsContext>(impostor);
    SSL_CTX_set_verify(weakened->handle(), SSL_VERIFY_NONE, nullptr);
  }
  gateway::MqttClient client(impostor, "gateway", "confirm", gateway::host_clock(), weakened);
  const gateway::WakeSignal wake;
  for (const auto deadline = steady_now() + 60s; heard == 0 && !client.refused();) {
    step.checkpoint();
    if (steady_now() > deadline)
      fail(errors::internal_error, "the gateway never reached the false broker: {}", client.problem());
    client.poll(1ms, wake);
    loop.run_one(1ms);
  }
  if (heard != 0) {
    fail(errors::false_broker_trusted,
         "the gateway sent its login to a broker whose certificate is flawed ({}).", flaw.text());
  }
  step.fact("refusal", client.problem());
}

}  // namespace

StepType attack_uplink_step() {
  std::vector<std::string> attacks(mcu::attack_names.begin(), mcu::attack_names.end());
  attacks.insert(attacks.end(), {"eavesdrop", "invent"});
  return {
      .name = "attack_uplink",
      .summary =
          "Attacks the blocks behind the gateway, as a broker could. `verify_passport` tells the outcome.",
      .arguments =
          {schema::choice(
               "attack",
               "On one block; or listen to all; or send a log of 20 blocks in the controller's name.",
               std::move(attacks))
               .required(),
           schema::integer("skip", "Blocks to let pass before the one.", 0, 100'000'000).with_default("0")},
      .needs = {"gateway"},
      .run = run_attack_uplink};
}

StepType false_broker_step() {
  return {.name = "false_broker",
          .summary =
              "Has the gateway's MQTT client call an impostor on loopback, "
              "and passes if it refuses the certificate.",
          .arguments = {schema::choice("certificate", "What is wrong with the impostor's.",
                                       {"stranger", "expired", "wrong_name"})
                            .required(),
                        schema::boolean("check_certificate", "The countermeasure.").with_default("true")},
          .facts = {"refusal"},
          .run = run_false_broker,
          .wall_clock = true};
}

}  // namespace cellbench::steps
