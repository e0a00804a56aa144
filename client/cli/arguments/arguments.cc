#include "client/cli/arguments/arguments.h"

#include <absl/strings/ascii.h>

#include "client/cli/values/bad_input.h"
#include "client/cli/values/number_text.h"
#include "formats/printable.h"

namespace nexus::cli {

std::span<const std::string> Arguments::All(std::string_view name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) return {};
  return found->second;
}

std::optional<std::string> Arguments::Last(std::string_view name) const {
  const std::span<const std::string> values = All(name);
  if (values.empty()) return std::nullopt;
  return values.back();
}

bool Arguments::Flag(std::string_view name) const {
  return ParseFlag(name, Last(name).value_or("false"));
}

std::optional<uint64_t> Arguments::Number(std::string_view name, uint64_t min, uint64_t max) const {
  const std::optional<std::string> text = Last(name);
  if (!text) return std::nullopt;
  const std::optional<uint64_t> number = ParseNumber<uint64_t>(*text);
  if (!number || *number < min || *number > max) {
    throw BadInput("{} must be a whole number from {} {}, not {}.", name, min,
                   max == UINT64_MAX ? "up" : fmt::format("to {}", max), formats::Quoted(*text));
  }
  return number;
}

bool ParseFlag(std::string_view name, std::string_view text) {
  const std::string lower = absl::AsciiStrToLower(std::string(text));
  if (lower != "true" && lower != "false") {
    throw BadInput("{} must be true or false, not {}.", name, formats::Quoted(text));
  }
  return lower == "true";
}

}  // namespace nexus::cli
