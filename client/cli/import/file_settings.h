// How to read a file. Each setting is a flag for all files, and can follow one file's name too.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/arguments/arguments.h"
#include "client/cli/arguments/command.h"
#include "client/cli/import/column_type.h"
#include "formats/csv/delimiter.h"

namespace nexus::cli {

// The date format of the numbers by which spreadsheets store days.
inline constexpr std::string_view kSpreadsheetDates = "spreadsheet";

// What is not set is detected. The options in file_settings.cc describe each field.
struct FileSettings {
  std::string encoding;
  std::optional<formats::Delimiter> delimiter;
  std::optional<char> quote = '"';
  formats::Delimiter array_delimiter = ';';
  std::optional<uint64_t> header_line;
  bool trim_strings = false;
  bool ignore_empty_strings = false;
  bool ignore_extra_columns = false;
  bool multiline_fields = true;
  bool legacy_style_quoting = false;
  bool skip_subsequent_headers = true;
  std::optional<bool> skip_total_row;
  bool like_neo4j_admin = false;

  std::optional<ValueKind> id_type;
  std::map<std::string, std::string> column_types;
  bool all_strings = false;
  bool decimal_comma = false;
  std::vector<std::string> thousands;
  std::string date_format;

  std::optional<std::string> id_column;
  std::optional<std::string> label_column;
  std::optional<std::string> start_column;
  std::optional<std::string> end_column;
  std::optional<std::string> type_column;
  std::string id_space;
  std::optional<std::string> start_space;
  std::optional<std::string> end_space;

  // Takes those of FileOptions() that were given. Throws BadInput, as does Set.
  void Apply(const Arguments& arguments);

  // Takes "NAME=VALUE", or a flag's bare "NAME". Returns false if there is no such setting.
  bool Set(std::string_view assignment);
};

std::vector<Option> FileOptions();

}  // namespace nexus::cli
