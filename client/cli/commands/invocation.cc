#include "client/cli/commands/invocation.h"

#include <absl/time/time.h>

#include <cstdlib>

#include "client/cli/values/bad_input.h"
#include "client/cli/values/number_text.h"
#include "formats/printable.h"

namespace nexus::cli {
namespace {

OutputFormat FormatOf(const Arguments& arguments) {
  const std::optional<std::string> name = arguments.Last("--format");
  if (name == "json") return OutputFormat::kJson;
  return name == "csv" ? OutputFormat::kCsv : OutputFormat::kTable;
}

client::Timeout TimeoutOf(const Arguments& arguments) {
  const std::optional<std::string> text = arguments.Last("--timeout");
  if (!text) return std::nullopt;
  absl::Duration duration;
  if (!absl::ParseDuration(ParseNumber<double>(*text) ? *text + 's' : *text, &duration) ||
      duration <= absl::ZeroDuration()) {
    throw BadInput("--timeout must be a time such as 500ms, 30s or 5m, not {}.",
                   formats::Quoted(*text));
  }
  return absl::ToChronoMilliseconds(absl::Ceil(duration, absl::Milliseconds(1)));
}

std::string AddressOf(const Arguments& arguments) {
  const char* variable = std::getenv("NEXUS_SERVER");
  const std::string address = arguments.Last("--server")
                                  .value_or(variable != nullptr && *variable != '\0'
                                                ? variable
                                                : std::string(client::kDefaultAddress));
  // Given no port, gRPC would try 443.
  const size_t colon = address.rfind(':');
  if (colon == 0 || colon == std::string::npos || address.find('/') != std::string::npos ||
      !ParseNumber<uint16_t>(address.substr(colon + 1))) {
    throw BadInput("The server's address must be HOST:PORT, such as {}, not {}.",
                   client::kDefaultAddress, formats::Quoted(address));
  }
  return address;
}

}  // namespace

Invocation::Invocation(Arguments arguments)
    : arguments_(std::move(arguments)),
      printer_(FormatOf(arguments_)),
      timeout_(TimeoutOf(arguments_)) {}

client::Client& Invocation::client() {
  if (!client_)
    client_.emplace(client::Options{.address = AddressOf(arguments_), .timeout = timeout_});
  return *client_;
}

}  // namespace nexus::cli
