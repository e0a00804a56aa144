#include "client/cli/commands/connection_options.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <grpc/support/log.h>

#include <cstdlib>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "client/cli/commands/secret_input.h"

namespace nexus::cli {
namespace {

// An empty variable counts as unset.
std::optional<std::string> Variable(const std::string& name) {
  const char* text = std::getenv(name.c_str());
  return text != nullptr && *text != '\0' ? std::optional<std::string>(text) : std::nullopt;
}

// The option, or else its variable: NEXUS_TLS_CA for --tls-ca.
std::optional<std::string> Given(const Arguments& arguments, const std::string& name) {
  if (std::optional<std::string> text = arguments.Last(name)) return text;
  return Variable("NEXUS_" +
                  absl::AsciiStrToUpper(absl::StrReplaceAll(name.substr(2), {{"-", "_"}})));
}

std::string AddressOf(const Arguments& arguments) {
  const std::string address =
      Given(arguments, "--server").value_or(std::string(client::kDefaultAddress));
  // Given no port, gRPC would try 443.
  const size_t colon = address.rfind(':');
  if (colon == 0 || colon == std::string::npos || address.find('/') != std::string::npos ||
      !ParseNumber<uint16_t>(address.substr(colon + 1))) {
    throw BadInput("The server's address must be HOST:PORT, such as {}, not {}.",
                   client::kDefaultAddress, QuotedExcerpt(address));
  }
  return address;
}

std::string PemOf(const Arguments& arguments, const std::string& name) {
  const std::optional<std::string> path = Given(arguments, name);
  if (!path) return "";
  std::string text = ReadSecretFile(name, *path);
  if (text.find("-----BEGIN ") == std::string::npos) {
    throw BadInput("{} {} is not a PEM file.", name, QuotedExcerpt(*path));
  }
  return text;
}

std::optional<client::TlsOptions> TlsOf(const Arguments& arguments) {
  // NEXUS_TLS=false must not turn off what an option asks for.
  const bool has_option = arguments.Last("--tls-ca") || arguments.Last("--tls-cert") ||
                          arguments.Last("--tls-key") || arguments.Last("--tls-server-name");
  const std::optional<std::string> flag =
      has_option ? arguments.Last("--tls") : Given(arguments, "--tls");
  if (flag && !ParseFlag("--tls (or NEXUS_TLS)", *flag)) return std::nullopt;
  client::TlsOptions tls{PemOf(arguments, "--tls-ca"), PemOf(arguments, "--tls-cert"),
                         PemOf(arguments, "--tls-key"),
                         Given(arguments, "--tls-server-name").value_or("")};
  if (!flag &&
      (tls.authorities + tls.certificate_chain + tls.private_key + tls.server_name).empty()) {
    return std::nullopt;
  }
  // gRPC would print each failed handshake, which the call's error already tells of.
  if (!Variable("GRPC_VERBOSITY")) gpr_set_log_function([](gpr_log_func_args*) {});
  return tls;
}

// Options come before variables, and among variables a token comes before a user.
void SetCredentials(const Arguments& arguments, client::Options& options) {
  if (!arguments.Last("--user") && !arguments.Last("--password-file")) {
    const std::optional<std::string> file = Given(arguments, "--token-file");
    options.token =
        file ? ReadSecretFile("--token-file", *file) : Variable("NEXUS_TOKEN").value_or("");
    if (!options.token.empty()) return;
  } else if (arguments.Last("--token-file")) {
    throw BadInput("Give --token-file, or --user and its password, not both.");
  }
  options.user = Given(arguments, "--user").value_or("");
  const std::optional<std::string> file = Given(arguments, "--password-file");
  if (!options.user.empty()) {
    options.password = ReadPassword("--password-file", file, "Password of " + options.user);
  } else if (file) {
    throw BadInput("--password-file needs --user.");
  }
}

client::Options RouteOf(const Arguments& arguments) {
  return {.address = AddressOf(arguments),
          .tls = TlsOf(arguments),
          .database = Given(arguments, "--database").value_or("")};
}

}  // namespace

std::vector<Option> ConnectionOptions() {
  std::vector<Option> options = {
      {"--server", "HOST:PORT", "The server (default: 127.0.0.1:7690)"},
      {"--database", "NAME", "The database (default: the user's home database)"},
      {"--user", "NAME", "Log in as this user"},
      {"--password-file", "FILE", "Its password (default: ask the terminal)"},
      {"--token-file", "FILE", "An API token, in the place of a user"},
      {"--tls", "", "Use TLS, as each option below also does"},
      {"--tls-ca", "FILE", "Who signs the server's certificate (default: the system's list)"},
      {"--tls-cert", "FILE", "The client's certificate, for mutual TLS"},
      {"--tls-key", "FILE", "Its private key"},
      {"--tls-server-name", "NAME", "The name in the server's certificate (default: HOST)"}};
  for (Option& option : options) {
    option.is_path = option.value == "FILE";
    option.group = "Connection";
  }
  return options;
}

client::Client Connect(const Arguments& arguments) {
  client::Options options = RouteOf(arguments);
  SetCredentials(arguments, options);
  return client::Client(options);
}

client::Client ConnectAnonymously(const Arguments& arguments) {
  return client::Client(RouteOf(arguments));
}

}  // namespace nexus::cli
