#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>

#include "storage/records/table.h"
#include "storage/txn/write_transaction.h"

namespace nexus::records {

struct Write {
  enum class Kind : uint8_t {
    kCreate,  // The id must be new.
    kPut,     // Creates or updates.
    kUpdate,  // Replaces all the fields.
    kPatch,
    kDelete,
  };

  Kind kind{};
  std::string_view table;
  Value id;
  std::vector<Property> fields;
  std::vector<KeyId> removed_fields;         // For kPatch.
  std::optional<uint32_t> expected_version;  // A record that does not exist is at 0.
  bool detach = false;                       // For kDelete.
};

// What a batch has made of one record, all its writes taken together.
struct Outcome {
  // Its weight in the table's Z-set delta.
  int weight() const { return int{exists} - int{existed}; }
  bool is_updated() const { return existed && exists && is_written; }

  Value id;
  bool existed = false;
  bool exists = false;
  bool is_written = false;  // Not by a write that changed nothing.
};

// Adds the id to a new record's fields. Throws kInvalidArgument if they hold another.
void AddId(const Value& id, KeyId id_key, std::vector<Property>& fields);

// Writes records in a transaction, which must be rolled back after any error. The first write
// to a label makes it a table.
class Batch {
 public:
  struct TableWrites {
    std::string name;
    LabelId label{};
    std::optional<Table> table;
    std::vector<Outcome> outcomes;  // In the order of first writes.
    absl::flat_hash_map<std::string, size_t> place_of_key;
  };

  explicit Batch(WriteTransaction& transaction,
                 const Cancellation& cancellation = Cancellation::Never())
      : transaction_(transaction), cancellation_(cancellation) {}

  // Returns the record's version afterwards. Throws kDuplicateKey, kNotFound or kVersionConflict.
  // It may change `write`'s fields.
  uint32_t Apply(Write& write);

  // In the order of first writes.
  const std::deque<TableWrites>& tables() const { return tables_; }

 private:
  TableWrites& Open(std::string_view name);
  static Outcome& OutcomeOf(TableWrites& table, const Value& id, bool exists);
  bool Change(NodeId record, Write& write);

  WriteTransaction& transaction_;
  const Cancellation& cancellation_;
  KeyId id_key_{};
  std::deque<TableWrites> tables_;
  absl::flat_hash_map<std::string_view, TableWrites*> by_name_;
};

}  // namespace nexus::records
