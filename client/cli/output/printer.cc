#include "client/cli/output/printer.h"

#include <absl/strings/str_join.h>
#include <fmt/format.h>

#include "base/text/printable.h"
#include "formats/csv/writer.h"
#include "proto/value_codec.h"

namespace nexus::cli {
namespace {

void AppendCell(const Cell& cell, JsonStyle style, std::string& out) {
  if (const auto* number = std::get_if<uint64_t>(&cell)) {
    out += fmt::format_int(*number).c_str();
  } else if (const auto* text = std::get_if<std::string_view>(&cell)) {
    AppendJson(*text, out);
  } else if (const auto* names = std::get_if<const NameList*>(&cell)) {
    AppendJson(**names, out);
  } else if (const auto* properties = std::get_if<const PropertyMap*>(&cell)) {
    AppendJson(**properties, style, out);
  } else if (const auto* value = std::get_if<const v1::Value*>(&cell)) {
    if (*value != nullptr) AppendJson(**value, style, out);
  } else {
    out += std::get<RawJson>(cell).text;
  }
}

// The cell's text if it is text, which tables and CSV show with no JSON quoting.
std::optional<std::string> TextOf(const Cell& cell, const char* name_separator) {
  if (const auto* text = std::get_if<std::string_view>(&cell)) return std::string(*text);
  if (const auto* names = std::get_if<const NameList*>(&cell)) {
    return absl::StrJoin(**names, name_separator);
  }
  const auto* value = std::get_if<const v1::Value*>(&cell);
  return value != nullptr && *value != nullptr ? PlainString(proto::ToPlain(**value))
                                               : std::nullopt;
}

std::string ForPeople(const Cell& cell) {
  if (const auto text = TextOf(cell, ", ")) return Printable(*text);
  std::string readable;
  AppendCell(cell, JsonStyle::kReadable, readable);
  return readable;
}

}  // namespace

std::string ToJson(const Record& record) {
  std::string json = "{";
  for (const auto& [name, cell] : record) {
    if (json.size() > 1) json += ',';
    AppendJson(name, json);
    json += ':';
    AppendCell(cell, JsonStyle::kPlain, json);
  }
  json += '}';
  return json;
}

Printer::Printer(OutputFormat format) : format_(format), is_terminal_(out_.is_terminal()) {}

void Printer::Print(const Record& record) {
  if (format_ == OutputFormat::kJson) {
    out_.Write(ToJson(record) + '\n');
  } else if (format_ == OutputFormat::kCsv) {
    BeginRows(record);
    AddRow(record);
  } else {
    TextTable table(out_, {{}, {}});
    for (const auto& [name, cell] : record) table.Add({Printable(name), ForPeople(cell)});
    table.End();
  }
}

void Printer::Print(const Record& record, std::string_view sentence) {
  if (format_ != OutputFormat::kTable) return Print(record);
  out_.Write(Printable(sentence) + '\n');
}

void Printer::BeginRows(const Record& shape) {
  row_count_ = 0;
  if (format_ == OutputFormat::kJson) {
    out_.Write("[");
  } else if (format_ == OutputFormat::kCsv) {
    Record headings;
    for (const Field& field : shape) headings.push_back({field.name, field.name});
    AddRow(headings);
  } else {
    std::vector<TextTable::Column> columns;
    for (const auto& [name, cell] : shape) {
      columns.push_back({Printable(name), std::holds_alternative<uint64_t>(cell)});
    }
    table_.emplace(out_, std::move(columns));
  }
}

void Printer::AddRow(const Record& row) {
  if (format_ == OutputFormat::kJson) {
    out_.Write(row_count_ == 0 ? "\n" : ",\n");
    out_.Write(ToJson(row));
  } else if (format_ == OutputFormat::kCsv) {
    std::string line;
    for (const Field& field : row) {
      AppendCsv(field.cell, line);
      line += &field == &row.back() ? '\n' : ',';
    }
    out_.Write(line);
  } else {
    std::vector<std::string> cells;
    for (const Field& field : row) cells.push_back(ForPeople(field.cell));
    table_->Add(std::move(cells));
  }
  ++row_count_;
}

void Printer::EndRows() {
  if (format_ == OutputFormat::kJson) out_.Write(row_count_ == 0 ? "]\n" : "\n]\n");
  if (format_ == OutputFormat::kTable) table_->End();
}

void Printer::AppendCsv(const Cell& cell, std::string& line) const {
  if (const auto text = TextOf(cell, ";")) {
    return formats::AppendCsvText(is_terminal_ ? Printable(*text) : *text, line);
  }
  std::string json;
  AppendCell(cell, JsonStyle::kPlain, json);
  // JSON has to quote NaN and Infinity, and CSV does not.
  if (json.starts_with('"')) json = json.substr(1, json.size() - 2);
  formats::AppendCsvField(json, line);
}

}  // namespace nexus::cli
