// What a range index should hold: a scan of the model, sorted as Cypher sorts.
#pragma once

#include "cypher/value/datum.h"
#include "storage/index/range/cursor.h"
#include "storage/txn/write_transaction.h"
#include "tests/storage/support/model.h"

namespace nexus::test {

struct IndexRow {
  cypher::Datum keys;  // A list.
  uint64_t id;
};

// By keys, then by id.
std::vector<IndexRow> SortedRows(const Model& model, const ModelIndex& index);

// In small steps, as a paused cursor would.
std::vector<uint64_t> ReadIndex(const GraphView& graph, const IndexDefinition& index,
                                const IndexRange& range);

SchemaTarget InternTarget(WriteTransaction& transaction, const ModelIndex& index);
void CreateIndex(WriteTransaction& transaction, Model& model, const std::string& name,
                 const ModelIndex& index);

}  // namespace nexus::test
