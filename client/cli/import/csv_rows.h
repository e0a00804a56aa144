#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "client/cli/import/csv_header.h"
#include "client/cli/import/source.h"
#include "formats/csv/layout.h"
#include "formats/csv/reader.h"

namespace nexus::cli {

// The layout and header of a CSV source, which all its files follow.
struct CsvTable {
  // Throws BadInput if the header is missing or wrong.
  CsvTable(const Source& source, std::string_view sample);

  const Source& source;
  formats::CsvLayout layout;
  CsvHeader header;
};

// The rows of one of a table's files. Throws the errors of formats/stream/file_fault.h.
class CsvRows {
 public:
  CsvRows(const CsvTable& table, const formats::InputFile& file,
          std::function<void(size_t)> on_read);

  bool Next() {
    if (!reader_.Next() || (may_start_with_header_ && !PassHeader())) return false;
    return !MayEndTable() || !(IsClosingFence() || PassTotals());
  }
  // Whether the rows ended at a row of totals, on line().
  bool skipped_totals() const { return skipped_totals_; }

  // At least one for each column, unless the row has a fault.
  std::span<const formats::CsvField> fields() const { return reader_.fields(); }
  uint64_t line() const { return reader_.line(); }

  struct Fault {
    std::string_view column;
    std::string cause;
  };
  // What is wrong with the shape of the row, if anything.
  std::optional<Fault> FindFault() const {
    const bool is_plain = fields().size() == table_.header.columns.size() &&
                          !reader_.malformed_field() && reader_.last_line() == line() &&
                          fields().front().text != table_.header.fields.front();
    return is_plain ? std::nullopt : Examine();
  }

 private:
  // Returns whether a row is left.
  bool PassHeader();
  // Quick, and true of few rows.
  bool MayEndTable() const {
    const std::string_view first = fields().front().text;
    return first.empty() || std::string_view("TtGgSs `").find(first[0]) != std::string_view::npos;
  }
  // Of a Markdown code block.
  bool IsClosingFence();
  bool PassTotals();
  std::optional<Fault> Examine() const;
  bool RepeatsHeader() const;

  const CsvTable& table_;
  formats::CsvReader reader_;
  bool may_start_with_header_;
  bool skipped_totals_ = false;
};

}  // namespace nexus::cli
