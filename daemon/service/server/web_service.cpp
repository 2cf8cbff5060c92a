// The web page. Its files hold no data, so they are open to all; what it shows comes through the API.
#include "daemon/service/server/service.hpp"
#include "daemon/service/web/files.hpp"

namespace cellbench::server {
namespace {

/// Only this server's files, nothing inline, and no way for a script to turn text into markup.
constexpr const char* web_page_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

http::Response web_file_response(const web::File& file) {
  const char* type = file.name.ends_with(".html")  ? "text/html; charset=utf-8"
                     : file.name.ends_with(".css") ? "text/css; charset=utf-8"
                     : file.name.ends_with(".svg") ? "image/svg+xml"
                                                   : "text/javascript; charset=utf-8";
  http::Response response = http::Response::of(type, std::string(file.content));
  response.headers["Content-Security-Policy"] = web_page_policy;
  return response;
}

}  // namespace

void add_web_service(Context& context) {
  for (const web::File& file : web::files()) {
    context.route("GET", http::Access::open,
                  {.path = file.name == "index.html" ? "/" : "/web/" + std::string(file.name),
                   .handler = [file](const http::Request&) { return web_file_response(file); }});
  }
}

}  // namespace cellbench::server
