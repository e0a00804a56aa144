#include "client/cli/commands/graph_options.h"

#include "base/bad_input.h"
#include "client/cli/arguments/arguments_file.h"
#include "formats/json/reader.h"
#include "proto/value_codec.h"

namespace nexus::cli {

PropertyMap ObjectOf(const Arguments& arguments, std::string_view name) {
  PropertyMap all;
  for (const std::string& given : arguments.All(name)) {
    try {
      for (auto& [key, value] :
           ParseProperties(given.starts_with('@') ? ReadTextFile(given.substr(1)) : given)) {
        all[key] = proto::ToMessage(std::move(value));
      }
    } catch (const BadInput& error) {
      throw BadInput("{}: {}", name, error.what());
    }
  }
  return all;
}

Option IdOption(std::string name, std::string help) {
  return {.name = std::move(name), .help = std::move(help), .required = true};
}

Option RepeatedOption(std::string name, std::string value, std::string help) {
  return {.name = std::move(name),
          .value = std::move(value),
          .help = std::move(help) + "; may be repeated",
          .repeated = true};
}

void CopyAll(const Arguments& arguments, std::string_view name, NameList& names) {
  const std::span<const std::string> values = arguments.All(name);
  names.Add(values.begin(), values.end());
}

Option PropertiesOption(std::string help) {
  return {"--props", "JSON", std::move(help) + ": a JSON object, or @FILE"};
}

PropertyMap PropertiesOf(const Arguments& arguments) { return ObjectOf(arguments, "--props"); }

Option ParametersOption() {
  return {"--params", "JSON", "The values of $parameters: a JSON object, or @FILE"};
}

PropertyMap ParametersOf(const Arguments& arguments) { return ObjectOf(arguments, "--params"); }

Option ProjectionOption() { return RepeatedOption("--property", "KEY", "Show only this property"); }

Option LimitOption() { return {"--limit", "N", "Show at most this many"}; }

uint64_t LimitOf(const Arguments& arguments) { return arguments.Number("--limit", 1).value_or(0); }

Option DirectionOption() {
  return {.name = "--direction",
          .value = "WAY",
          .help = "Which way to follow relationships (default: both)",
          .choices = {"out", "in", "both"}};
}

Option TypeFilterOption() {
  return RepeatedOption("--type", "TYPE", "Follow only relationships of this type");
}

v1::Direction DirectionOf(const Arguments& arguments) {
  const std::optional<std::string> way = arguments.Last("--direction");
  if (way == "out") return v1::DIRECTION_OUTGOING;
  return way == "in" ? v1::DIRECTION_INCOMING : v1::DIRECTION_BOTH;
}

}  // namespace nexus::cli
