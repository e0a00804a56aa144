#include "tests/storage/support/index_model.h"

#include <algorithm>

#include "cypher/value/compare.h"
#include "cypher/value/stored.h"

namespace nexus::test {

std::vector<IndexRow> SortedRows(const Model& model, const ModelIndex& index) {
  std::vector<IndexRow> rows;
  const auto add = [&](uint64_t id, const ModelProperties& properties) {
    List keys;
    for (const std::string& key : index.keys) {
      keys.push_back(properties.contains(key) ? properties.at(key) : Null{});
    }
    if (keys[0].type() != ValueType::kNull) rows.push_back({cypher::FromStored(keys), id});
  };
  if (index.entity == EntityKind::kNode) {
    for (const auto& [id, node] : model.nodes) {
      if (node.labels.contains(index.label_or_type)) add(Raw(id), node.properties);
    }
  } else {
    for (const auto& [id, link] : model.relationships) {
      if (link.type == index.label_or_type) add(Raw(id), link.properties);
    }
  }
  std::ranges::sort(rows, [](const IndexRow& left, const IndexRow& right) {
    const std::weak_ordering order = cypher::Order(left.keys, right.keys);
    return order == 0 ? left.id < right.id : order < 0;
  });
  return rows;
}

std::vector<uint64_t> ReadIndex(const GraphView& graph, const IndexDefinition& index,
                                const IndexRange& range) {
  IndexCursor cursor;
  cursor.Seek(graph.state(), index, range);
  std::vector<uint64_t> all;
  for (std::array<uint64_t, 7> batch;;) {
    const size_t count = cursor.Read(batch);
    all.insert(all.end(), batch.begin(), batch.begin() + count);
    if (count < batch.size()) return all;
  }
}

SchemaTarget InternTarget(WriteTransaction& transaction, const ModelIndex& index) {
  SchemaTarget target{index.entity, index.entity == EntityKind::kNode
                                        ? Raw(transaction.InternLabel(index.label_or_type))
                                        : Raw(transaction.InternType(index.label_or_type))};
  for (const std::string& key : index.keys) target.keys.push_back(transaction.InternKey(key));
  return target;
}

void CreateIndex(WriteTransaction& transaction, Model& model, const std::string& name,
                 const ModelIndex& index) {
  transaction.CreateIndex(name, InternTarget(transaction, index));
  model.indexes[name] = index;
}

}  // namespace nexus::test
