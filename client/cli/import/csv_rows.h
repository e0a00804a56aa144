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

  bool Next() { return reader_.Next() && (!may_start_with_header_ || PassHeader()); }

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
                          !reader_.malformed_field() &&
                          fields().front().text != table_.header.fields.front();
    return is_plain ? std::nullopt : Examine();
  }

 private:
  // Returns whether a row is left.
  bool PassHeader();
  std::optional<Fault> Examine() const;
  bool RepeatsHeader() const;

  const CsvTable& table_;
  formats::CsvReader reader_;
  bool may_start_with_header_ = true;
};

}  // namespace nexus::cli
