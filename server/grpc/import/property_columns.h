#pragma once

#include <map>
#include <span>
#include <vector>

#include "server/grpc/import/column_reader.h"
#include "server/grpc/import/pending_name.h"

namespace nexus::rpc {

// Gathers each row's properties from columns, into memory that it reuses. Several columns may have
// one key, as when its values are of different kinds.
class PropertyColumns {
 public:
  PropertyColumns(uint32_t row_count, const Limits& limits)
      : row_count_(row_count), limits_(limits) {}

  // Both must outlive this. Throws if the column does not fit the batch.
  void AddColumn(const v1::Column& column, std::string_view key);

  // Reads and checks a row, later than the last. Throws RowError.
  void Read(uint32_t row);

  // The properties of the row just read. Valid until the next Read.
  std::span<const Property> Intern(const ImportWriter& writer);

 private:
  struct Name {
    PendingName<KeyId> key;
    uint64_t last_row = ~uint64_t{0};  // The last that had it, and where in `properties_`.
    size_t slot = 0;
  };

  struct Source {
    ColumnReader reader;
    Name& name;
  };

  uint32_t row_count_;
  const Limits& limits_;
  std::map<std::string_view, Name> names_;
  std::vector<Source> sources_;
  std::vector<Property> properties_;  // As many as there are sources; the row has the first few.
  std::vector<Name*> row_names_;
};

}  // namespace nexus::rpc
