#pragma once

#include <string_view>

#include "client/cli/import/column_builder.h"
#include "client/cli/import/column_type.h"
#include "client/cli/import/file_settings.h"

namespace nexus::cli {

// Reads a cell that is not empty into its column. Throws BadInput if it is not of the type.
void AddCell(std::string_view text, const ColumnType& type, const FileSettings& settings,
             ColumnBuilder& column);
v1::Value ParseCell(std::string_view text, const ColumnType& type, const FileSettings& settings);

// Throws BadInput likewise.
int64_t ParseInteger(std::string_view text);

// Calls `visit` with each part of `text` between delimiters.
void ForEachItem(std::string_view text, formats::Delimiter delimiter, const auto& visit) {
  while (true) {
    const size_t end = text.find(delimiter.text());
    visit(text.substr(0, end));
    if (end == std::string_view::npos) return;
    text.remove_prefix(end + delimiter.size());
  }
}

// A number without the marks of --thousands between its groups of three digits, kept in `room`.
std::string_view WithoutThousands(std::string_view text, const FileSettings& settings,
                                  std::string& room);

}  // namespace nexus::cli
