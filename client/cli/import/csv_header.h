// Reads a CSV header: neo4j-admin's, plain names, or a mix.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/cli/import/column_roles.h"
#include "client/cli/import/column_type.h"
#include "formats/csv/layout.h"

namespace nexus::cli {

struct CsvColumn {
  std::string heading;  // For messages.
  std::string name;     // The property's key. Empty for a key that is not stored.
  Role role = Role::kProperty;
  // For a property or node's key, nothing until it is inferred. For an endpoint, nothing is fine.
  std::optional<ColumnType> type;
  std::optional<std::string> key_space;
};

struct CsvHeader {
  // Without the unnamed ones at the end.
  std::vector<CsvColumn> columns;
  // The trimmed fields, by which to know the header when it comes again.
  std::vector<std::string> fields;
  // Its writer quotes every field, so "" may just as well be no value.
  bool quotes_everything = false;
};

std::vector<std::string> HeadingsOf(std::span<const CsvColumn> columns);

// Throws BadInput.
CsvHeader ParseCsvHeader(std::span<const formats::CsvField> fields, const Source& source);

formats::HeaderMatch MatchCsvHeader(std::span<const formats::CsvField> fields,
                                    const Source& source);

}  // namespace nexus::cli
