#include "client/cli/commands/invocation.h"

#include "client/cli/commands/connection_options.h"

namespace nexus::cli {
namespace {

OutputFormat FormatOf(const Arguments& arguments) {
  const std::optional<std::string> name = arguments.Last("--format");
  if (name == "json") return OutputFormat::kJson;
  return name == "csv" ? OutputFormat::kCsv : OutputFormat::kTable;
}

}  // namespace

Invocation::Invocation(Arguments arguments)
    : arguments_(std::move(arguments)),
      printer_(FormatOf(arguments_)),
      timeout_(arguments_.Duration("--timeout")) {}

client::Client& Invocation::client() {
  if (!client_) client_.emplace(Connect(arguments_).WithTimeout(timeout_));
  return *client_;
}

}  // namespace nexus::cli
