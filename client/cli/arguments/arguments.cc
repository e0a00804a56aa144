#include "client/cli/arguments/arguments.h"

#include <absl/strings/ascii.h>
#include <absl/time/time.h>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"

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
                   max == UINT64_MAX ? "up" : fmt::format("to {}", max), QuotedExcerpt(*text));
  }
  return number;
}

std::optional<std::chrono::milliseconds> Arguments::Duration(std::string_view name) const {
  const std::optional<std::string> text = Last(name);
  if (!text) return std::nullopt;
  const bool in_days = text->ends_with('d');
  std::string known = in_days ? text->substr(0, text->size() - 1) : *text;
  const bool is_number = ParseNumber<double>(known).has_value();
  if (is_number) known += in_days ? 'h' : 's';
  absl::Duration duration;
  if ((in_days && !is_number) || !absl::ParseDuration(known, &duration) ||
      duration <= absl::ZeroDuration()) {
    throw BadInput("{} must be a time such as 500ms, 30s, 5m or 90d, not {}.", name,
                   QuotedExcerpt(*text));
  }
  return absl::ToChronoMilliseconds(
      absl::Ceil(duration * (in_days ? 24 : 1), absl::Milliseconds(1)));
}

bool ParseFlag(std::string_view name, std::string_view text) {
  const std::string lower = absl::AsciiStrToLower(std::string(text));
  if (lower != "true" && lower != "false") {
    throw BadInput("{} must be true or false, not {}.", name, QuotedExcerpt(text));
  }
  return lower == "true";
}

}  // namespace nexus::cli
