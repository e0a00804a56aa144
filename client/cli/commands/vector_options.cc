#include "client/cli/commands/vector_options.h"

#include <absl/strings/ascii.h>

#include "base/bad_input.h"
#include "base/text/printable.h"
#include "client/cli/output/interrupt_guard.h"

namespace nexus::cli {
namespace {

std::optional<std::string> MetricOf(const Arguments& arguments) {
  const std::optional<std::string> given = arguments.Last("--metric");
  if (!given) return std::nullopt;
  const std::string name = absl::AsciiStrToLower(*given);
  if (name == "cosine") return "cosine";
  if (name == "euclidean" || name == "l2") return "euclidean";
  if (name == "dot_product" || name == "dot") return "dot_product";
  throw BadInput("--metric must be cosine, euclidean (or l2) or dot_product (or dot), not {}.",
                 QuotedExcerpt(*given));
}

}  // namespace

VectorProperty VectorPropertyOf(const Arguments& arguments) {
  const std::optional<std::string> label = arguments.Last("--label");
  const std::optional<std::string> type = arguments.Last("--type");
  const std::optional<std::string> key = arguments.Last("--property");
  if (label.has_value() == type.has_value() || !key) {
    throw BadInput("Give --property with either --label, for nodes, or --type, for relationships.");
  }
  for (const char* option : {"--label", "--type", "--property"}) {
    if (arguments.Last(option) == "") throw BadInput("{} cannot be empty.", option);
  }
  return {type.has_value(), type ? *type : *label, *key};
}

std::vector<Option> WithIndexOptions(std::vector<Option> options) {
  options.insert(options.end(),
                 {{"--metric", "NAME", "cosine (default), euclidean or l2, dot_product or dot"},
                  {"--m", "N", "Links for each vector in the index (default: 16)"},
                  {"--ef-construction", "N", "Candidates for those links (default: 100)"},
                  {"--no-wait", "", "Do not wait until the index is built"}});
  return options;
}

IndexDefinition IndexDefinitionOf(const Arguments& arguments, std::string name) {
  return {.name = std::move(name),
          .property = VectorPropertyOf(arguments),
          .metric = MetricOf(arguments),
          .dimensions = arguments.Number("--dimensions", 1, INT32_MAX),
          .m = arguments.Number("--m", 1, INT32_MAX),
          .ef_construction = arguments.Number("--ef-construction", 1, INT32_MAX)};
}

void AwaitIndex(Invocation& invocation, const std::string& name, const std::string& done) {
  if (invocation.arguments().Flag("--no-wait")) return;
  const InterruptGuard guard(Printable(done) + " The server goes on building the index.");
  try {
    WaitUntilBuilt(invocation.client(), name);
  } catch (const client::Error& error) {
    throw client::Error(error.code(),
                        fmt::format("{} Waiting for the index failed: {}", done, error.what()));
  }
}

}  // namespace nexus::cli
