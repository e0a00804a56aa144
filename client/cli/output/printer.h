// Writes a command's result to standard output, in the format that was asked for.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "client/cli/output/message_json.h"
#include "client/cli/output/text_table.h"
#include "formats/file/output_file.h"

namespace nexus::cli {

enum class OutputFormat : uint8_t { kTable, kJson, kCsv };

// JSON that is already written.
struct RawJson {
  std::string text;
};

// What a cell points to must outlive it. A null Value is a property that is absent.
using Cell = std::variant<uint64_t, std::string_view, const NameList*, const PropertyMap*,
                          const v1::Value*, RawJson>;

struct Field {
  std::string_view name;
  Cell cell;
};
using Record = std::vector<Field>;

std::string ToJson(const Record& record);

class Printer {
 public:
  explicit Printer(OutputFormat format);

  OutputFormat format() const { return format_; }
  formats::OutputFile& out() { return out_; }

  // One thing: a line for each field, a JSON object, or a CSV header and row.
  void Print(const Record& record);
  // Likewise, but people get the sentence.
  void Print(const Record& record, std::string_view sentence);

  // Many things, streamed: a table, a JSON array, or CSV. `shape` is any record like the rows.
  void BeginRows(const Record& shape);
  void AddRow(const Record& row);
  void EndRows();

 private:
  void AppendCsv(const Cell& cell, std::string& line) const;

  OutputFormat format_;
  formats::OutputFile out_{"-"};
  bool is_terminal_;
  std::optional<TextTable> table_;
  uint64_t row_count_ = 0;
};

}  // namespace nexus::cli
