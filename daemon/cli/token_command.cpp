#include "daemon/cli/remote_options.hpp"
#include "daemon/service/server/settings.hpp"
#include "daemon/service/server/tokens.hpp"

namespace cellbench::cli {
namespace {

/// Only `create` may start a state folder: for the others, a missing one is a slip.
std::filesystem::path token_database(const Arguments& arguments, bool may_be_new) {
  const server::Settings settings{.state = arguments.text("--state")};
  if (std::error_code absent; std::filesystem::exists(settings.database(), absent))
    return settings.database();
  if (!may_be_new) {
    fail(errors::bad_usage, "{} is no server's state folder, or you may not read it.",
         settings.state.string());
  }
  server::make_state_folder(settings.state);
  fmt::print(stderr,
             "No server has used {0} yet. The token will work only with `cellbench serve --state {0}`.\n",
             settings.state.string());
  return settings.database();
}

int create_token(const Arguments& arguments) {
  const std::string access = arguments.text("--access", "run");
  if (access != "run" && access != "read")
    fail(errors::bad_usage, "--access takes run or read, not '{}'", access);
  store::Database database(token_database(arguments, true));
  server::Tokens tokens(database);
  // A token that nobody has seen is not kept, so its name stays free.
  database.transaction([&] {
    fmt::print("{}\n", tokens.create(arguments.text("NAME"),
                                     access == "run" ? http::Access::run : http::Access::read));
    flush_output();
  });
  return 0;
}

int list_tokens(const Arguments& arguments) {
  store::Database database(token_database(arguments, false));
  std::vector<std::vector<std::string>> rows{{"name", "access", "created"}};
  for (const server::Token& token : server::Tokens(database).list()) {
    rows.push_back(
        {token.name, server::access_name(token.access), server::time_json(token.created_ms).text()});
  }
  print_columns(rows);
  return 0;
}

int revoke_token(const Arguments& arguments) {
  store::Database database(token_database(arguments, false));
  server::Tokens(database).revoke(arguments.text("NAME"));
  return 0;
}

}  // namespace

Command token_command() {
  const Option name{"NAME", "", "Who has the token; their jobs carry this name", true};
  const Option state{"--state", "DIR", "The server's state folder", true};
  return {.name = "token",
          .summary = "Manage the tokens that a server asks for over TCP",
          .details = "Run it on the server's host, as its user. A running server follows at once.",
          .subcommands = {
              {.name = "create",
               .summary = "Print a new token. It cannot be shown again",
               .options = {name, state, {"--access", "run|read", "What it may do (default: run)"}},
               .run = create_token},
              {.name = "list", .summary = "List the tokens' names", .options = {state}, .run = list_tokens},
              {.name = "revoke",
               .summary = "End a token, with its sessions and streams",
               .options = {name, state},
               .run = revoke_token}}};
}

}  // namespace cellbench::cli
