#include "daemon/passport/mqtt/tls.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <cstring>

#include "daemon/host/http/network.hpp"

namespace cellbench::gateway {
namespace {

std::string& refusal_of(const SSL* session) {
  return *static_cast<std::string*>(SSL_CTX_get_app_data(SSL_get_SSL_CTX(session)));
}

int note_bad_certificate(int good, X509_STORE_CTX* store) {
  if (good == 0) {
    const void* session = X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
    refusal_of(static_cast<const SSL*>(session)) =
        fmt::format("its certificate is refused ({}). Check `ca`, the host's name and the clock",
                    X509_verify_cert_error_string(X509_STORE_CTX_get_error(store)));
  }
  return good;
}

void note_alert(const SSL* session, int where, int alert) {
  if ((where & SSL_CB_READ_ALERT) != SSL_CB_READ_ALERT || alert >> 8 != SSL3_AL_FATAL) return;
  constexpr int code_mask = 0xFF;
  refusal_of(session) =
      fmt::format("it refused ours ({}). Check `certificate` and `key`",
                  (alert & code_mask) == SSL_AD_CERTIFICATE_REQUIRED ? "certificate required"
                                                                     : SSL_alert_desc_string_long(alert));
}

void require_loaded(int status, const std::filesystem::path& file, std::string_view what) {
  if (status == 1) return;
  const unsigned long cause = ERR_get_error();
  const char* reason =
      ERR_SYSTEM_ERROR(cause) ? std::strerror(ERR_GET_REASON(cause)) : ERR_reason_error_string(cause);
  ERR_clear_error();
  fail(errors::bad_certificate, "cannot use {}: {}. It must be {}, in PEM.", file.string(),
       reason != nullptr ? reason : "unreadable", what);
}

}  // namespace

TlsContext::TlsContext(const Broker& broker) : context_(SSL_CTX_new(TLS_client_method()), SSL_CTX_free) {
  SSL_CTX_set_min_proto_version(handle(), TLS1_2_VERSION);
  SSL_CTX_set_app_data(handle(), &refusal_);
  SSL_CTX_set_info_callback(handle(), note_alert);
  SSL_CTX_set_default_passwd_cb(handle(), [](char*, int, int, void*) { return 0; });  // Never ask a terminal.
  SSL_CTX_set_verify(handle(), SSL_VERIFY_PEER, note_bad_certificate);
  X509_VERIFY_PARAM* expected = SSL_CTX_get0_param(handle());
  if (X509_VERIFY_PARAM_set1_ip_asc(expected, broker.host.c_str()) != 1)
    X509_VERIFY_PARAM_set1_host(expected, broker.host.c_str(), 0);
  load_files(broker);
}

void TlsContext::load_files(const Broker& broker) {
  ERR_clear_error();
  if (broker.authority.empty()) {
    SSL_CTX_set_default_verify_paths(handle());
  } else {
    require_loaded(SSL_CTX_load_verify_file(handle(), broker.authority.c_str()), broker.authority,
                   "an authority's certificate");
  }
  if (broker.certificate.empty()) return;
  require_loaded(SSL_CTX_use_certificate_chain_file(handle(), broker.certificate.c_str()), broker.certificate,
                 "a certificate");
  constexpr std::string_view key = "the certificate's key, without a passphrase";
  require_loaded(SSL_CTX_use_PrivateKey_file(handle(), broker.key.c_str(), SSL_FILETYPE_PEM), broker.key,
                 key);
  require_loaded(SSL_CTX_check_private_key(handle()), broker.key, key);
  if (X509_cmp_current_time(X509_get0_notAfter(SSL_CTX_get0_certificate(handle()))) < 0)
    fail(errors::bad_certificate, "{} has expired. Renew it, or check the clock.",
         broker.certificate.string());
}

}  // namespace cellbench::gateway
