#include "client/cli/import/csv_header.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/bad_input.h"
#include "base/text/number_text.h"
#include "base/text/printable.h"
#include "formats/csv/point_text.h"

namespace nexus::cli {
namespace {

using formats::TrimSpaces;

// `name:suffix(space){options}`, in parts.
struct Annotation {
  std::string_view name;
  std::string_view suffix;
  std::optional<std::string> space;
  std::string_view options;
};

std::optional<Annotation> SplitAnnotation(std::string_view text) {
  Annotation parts;
  const auto take_bracketed = [&text](char open, char close) {
    const size_t start = text.ends_with(close) ? text.rfind(open) : std::string_view::npos;
    const std::string_view taken = text.substr(std::min(start, text.size()));
    text = TrimSpaces(text.substr(0, start));
    return taken;
  };
  parts.options = take_bracketed('{', '}');
  if (const std::string_view space = take_bracketed('(', ')'); !space.empty()) {
    parts.space = TrimSpaces(space.substr(1, space.size() - 2));
  }
  const size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  parts.name = TrimSpaces(text.substr(0, colon));
  parts.suffix = TrimSpaces(text.substr(colon + 1));
  return parts;
}

std::optional<Role> ParseRole(std::string_view suffix) {
  static const std::map<std::string, Role> kRoles = {
      {"ID", Role::kId},      {"LABEL", Role::kLabel}, {"START_ID", Role::kStart},
      {"END_ID", Role::kEnd}, {"TYPE", Role::kType},   {"IGNORE", Role::kIgnore}};
  const auto found = kRoles.find(absl::AsciiStrToUpper(std::string(suffix)));
  if (found == kRoles.end()) return std::nullopt;
  return found->second;
}

bool IsKey(Role role) { return role == Role::kId || role == Role::kStart || role == Role::kEnd; }

// Returns whether the option suits the column.
bool ApplyOption(const std::string& key, const std::string& value, CsvColumn& column) {
  if (IsKey(column.role)) {
    // A label only tells neo4j-admin where to look for stored keys, which are remembered here.
    if (key == "id-type") column.type = ColumnType{.kind = ParseIdType(value)};
    return key == "label" || key == "id-type";
  }
  if (!column.type) return false;
  ColumnType& type = *column.type;
  if (key == "timezone") {
    const std::optional<TimeZone> zone = ParseTimeZone(value);
    if (zone) type.zone = *zone;
    return zone.has_value();
  }
  if (key == "crs") return (type.srid = ParseCoordinateSystem(value)).has_value();
  if (key == "srid") return (type.srid = ParseNumber<uint32_t>(value)).has_value();
  if (key == "dimensions") return (type.dimensions = ParseNumber<int>(value)).has_value();
  return key == "coordinatetype";
}

CsvColumn ParseColumn(const std::string& text) {
  CsvColumn column{.heading = text, .name = text};
  if (text.empty()) column.role = Role::kUnnamed;
  const std::optional<Annotation> parts = SplitAnnotation(text);
  if (!parts) return column;
  if (const std::optional<Role> role = ParseRole(parts->suffix)) {
    column.role = *role;
    column.key_space = parts->space;
  } else if (column.type = ParseColumnType(parts->suffix); !column.type || parts->space) {
    column.type.reset();
    return column;
  }
  column.name = parts->name;
  if (!column.name.empty()) column.heading = column.name;
  if (parts->options.empty()) return column;

  const auto options = ParseBracedMap(parts->options);
  if (!options) throw BadInput("the options of column {} are malformed.", QuotedExcerpt(text));
  for (const auto& [key, value] : *options) {
    if (!ApplyOption(key, value, column)) {
      throw BadInput("column {} cannot have {} as its option {}.", QuotedExcerpt(column.heading),
                     QuotedExcerpt(value), QuotedExcerpt(key));
    }
  }
  return column;
}

// Options hold commas, which few people think to quote: such a field is put together again.
std::vector<std::string> JoinedFields(std::span<const formats::CsvField> fields) {
  std::vector<std::string> headings;
  for (size_t i = 0; i < fields.size(); ++i) {
    std::string& heading = headings.emplace_back(TrimSpaces(fields[i].text));
    const size_t brace = heading.find('{');
    if (brace == std::string::npos || heading.find(':') > brace) continue;
    while (heading.find('}') == std::string::npos && i + 1 < fields.size()) {
      heading.append(",").append(TrimSpaces(fields[++i].text));
    }
  }
  while (!headings.empty() && headings.back().empty()) headings.pop_back();
  return headings;
}

bool Has(const std::vector<CsvColumn>& columns, Role role) {
  return std::ranges::count(columns, role, &CsvColumn::role) > 0;
}

// `annotated` is whether the header itself gives roles: then only endpoints are looked for by their
// customary names, as neo4j-admin would take a column `id` for a property.
void AssignRoles(std::vector<CsvColumn>& columns, const Source& source, bool annotated) {
  const std::vector<std::string> names = HeadingsOf(columns);
  for (const Role role : RolesOf(source.kind)) {
    if (Has(columns, role)) continue;
    const bool complete =
        role == Role::kLabel ? Has(columns, Role::kId) : !source.settings.id_column;
    if (annotated && source.kind == Source::Kind::kNodes && complete) continue;
    if (annotated && role == Role::kType && !source.type.empty()) continue;
    const std::optional<size_t> index = FindColumn(role, names, source);
    if (!index || columns[*index].role == Role::kIgnore) continue;
    if (columns[*index].role != Role::kProperty) {
      throw BadInput("column {} is given two roles.", QuotedExcerpt(names[*index]));
    }
    columns[*index].role = role;
  }
}

void ApplyColumnTypes(std::vector<CsvColumn>& columns, const FileSettings& settings) {
  const std::vector<std::string> names = HeadingsOf(columns);
  for (const auto& [name, type] : settings.column_types) {
    const std::optional<size_t> index = FindName(names, name);
    if (!index) continue;
    columns[*index].type = ParseColumnType(type);
    if (!columns[*index].type) columns[*index].role = Role::kIgnore;
  }
}

void CheckRoles(const std::vector<CsvColumn>& columns, const Source& source) {
  const std::vector<Role> usable = RolesOf(source.kind);
  for (const CsvColumn& column : columns) {
    const bool is_neutral = column.role == Role::kProperty || column.role == Role::kIgnore ||
                            column.role == Role::kUnnamed;
    if (is_neutral || std::ranges::count(usable, column.role) > 0) continue;
    throw BadInput("column {} belongs in a file of {}.", QuotedExcerpt(column.heading),
                   source.kind == Source::Kind::kNodes ? "--relationships" : "--nodes");
  }
  if (std::ranges::count(columns, Role::kType, &CsvColumn::role) > 1) {
    throw BadInput("a relationship has one type, but there are two :TYPE columns.");
  }
}

void CheckColumns(const std::vector<CsvColumn>& columns, const Source& source, bool annotated) {
  std::set<std::string_view> names;
  for (const CsvColumn& column : columns) {
    if (IsKey(column.role) && column.type &&
        (column.type->is_array ||
         (column.type->kind != ValueKind::kString && column.type->kind != ValueKind::kInteger))) {
      throw BadInput("column {} holds keys, which are strings or integers.",
                     QuotedExcerpt(column.heading));
    }
    if (column.role == Role::kProperty && column.name.empty()) {
      throw BadInput("column {} has no name.", QuotedExcerpt(column.heading));
    }
    if (column.role == Role::kProperty && annotated && !column.type &&
        SplitAnnotation(column.name)) {
      throw BadInput(
          "column {} has an unknown type.\nIf the colon is part of its name, add :string.",
          QuotedExcerpt(column.heading));
    }
    const bool is_stored = column.role == Role::kProperty || column.role == Role::kId;
    if (is_stored && !column.name.empty() && !names.insert(column.name).second) {
      throw BadInput("two columns are named {}.", QuotedExcerpt(column.name));
    }
  }
  if (source.kind == Source::Kind::kRelationships && source.type.empty() &&
      !Has(columns, Role::kType)) {
    throw BadInput(
        "the relationships have no type.\n"
        "Give one as --relationships=TYPE=FILE, or name its column with --type-column.");
  }
}

}  // namespace

std::vector<std::string> HeadingsOf(std::span<const CsvColumn> columns) {
  std::vector<std::string> headings;
  for (const CsvColumn& column : columns) headings.push_back(column.heading);
  return headings;
}

CsvHeader ParseCsvHeader(std::span<const formats::CsvField> fields, const Source& source) {
  CsvHeader header;
  for (const formats::CsvField& field : fields) header.fields.emplace_back(TrimSpaces(field.text));
  while (!header.fields.empty() && header.fields.back().empty()) header.fields.pop_back();
  std::vector<CsvColumn>& columns = header.columns;
  for (const std::string& heading : JoinedFields(fields)) columns.push_back(ParseColumn(heading));
  const bool annotated = std::ranges::any_of(columns, [](const CsvColumn& column) {
    return IsKey(column.role) || column.role == Role::kLabel || column.role == Role::kType;
  });
  header.quotes_everything = !annotated && std::ranges::all_of(fields, &formats::CsvField::quoted);

  const FileSettings& settings = source.settings;
  CheckRoles(columns, source);
  ApplyColumnTypes(columns, settings);
  AssignRoles(columns, source, annotated);
  CheckColumns(columns, source, annotated);
  for (CsvColumn& column : columns) {
    if (column.type) continue;
    if (IsKey(column.role) && settings.id_type) {
      column.type = ColumnType{.kind = *settings.id_type};
    } else if (annotated || settings.all_strings) {
      column.type = ColumnType{};
    }
  }
  return header;
}

formats::HeaderMatch MatchCsvHeader(std::span<const formats::CsvField> fields,
                                    const Source& source) {
  std::vector<std::string> names;
  for (const std::string& heading : JoinedFields(fields)) {
    const std::optional<Annotation> parts = SplitAnnotation(heading);
    const std::optional<Role> role = parts ? ParseRole(parts->suffix) : std::nullopt;
    // Prose such as "Sorted by: id" is no heading.
    if (role && IsKey(*role) && heading.find(": ") > parts->name.size()) {
      return formats::HeaderMatch::kCertain;
    }
    names.emplace_back(parts && ParseColumnType(parts->suffix) ? parts->name : heading);
  }
  try {
    if (source.kind == Source::Kind::kRelationships) {
      FindColumn(Role::kStart, names, source);
      FindColumn(Role::kEnd, names, source);
      return formats::HeaderMatch::kCertain;
    }
    if (FindColumn(Role::kId, names, source)) return formats::HeaderMatch::kLikely;
  } catch (const BadInput&) {
    // If no line has the columns, ParseCsvHeader says so.
  }
  return formats::HeaderMatch::kNo;
}

}  // namespace nexus::cli
