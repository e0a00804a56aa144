#include "client/cli/import/column_type.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "base/bad_input.h"
#include "base/text/printable.h"

namespace nexus::cli {
namespace {

struct TypeName {
  std::string_view name;
  ValueKind kind;
};

// The first name of each kind is the one that is printed.
constexpr TypeName kTypeNames[] = {
    {"string", ValueKind::kString},
    {"char", ValueKind::kString},
    {"int", ValueKind::kInteger},
    {"integer", ValueKind::kInteger},
    {"long", ValueKind::kInteger},
    {"short", ValueKind::kInteger},
    {"byte", ValueKind::kInteger},
    {"float", ValueKind::kFloat},
    {"double", ValueKind::kFloat},
    {"boolean", ValueKind::kBoolean},
    {"bool", ValueKind::kBoolean},
    {"date", ValueKind::kDate},
    {"localtime", ValueKind::kLocalTime},
    {"time", ValueKind::kTime},
    {"localdatetime", ValueKind::kLocalDateTime},
    {"datetime", ValueKind::kDateTime},
    {"duration", ValueKind::kDuration},
    {"point", ValueKind::kPoint},
    {"vector", ValueKind::kVector},
    {"byte[]", ValueKind::kBytes},
};

}  // namespace

std::optional<ColumnType> ParseColumnType(std::string_view name) {
  const std::string lower = absl::AsciiStrToLower(std::string(name));
  const bool is_array = lower.ends_with("[]") && lower != "byte[]";
  const std::string_view element(lower.data(), lower.size() - (is_array ? 2 : 0));
  const auto* found = std::ranges::find(kTypeNames, element, &TypeName::name);
  if (found == std::end(kTypeNames)) return std::nullopt;
  if (is_array && (found->kind == ValueKind::kVector || found->kind == ValueKind::kBytes)) {
    return std::nullopt;
  }
  return ColumnType{.kind = found->kind, .is_array = is_array};
}

std::string_view NameOf(ValueKind kind) {
  return std::ranges::find(kTypeNames, kind, &TypeName::kind)->name;
}

ValueKind ParseIdType(std::string_view name) {
  const std::optional<ColumnType> type = ParseColumnType(name);
  if (!type || type->is_array ||
      (type->kind != ValueKind::kString && type->kind != ValueKind::kInteger)) {
    throw BadInput("the id type must be string or integer, not {}.", QuotedExcerpt(name));
  }
  return type->kind;
}

}  // namespace nexus::cli
