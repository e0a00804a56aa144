#pragma once

#include <optional>
#include <vector>

#include "cypher/value/datum.h"
#include "server/grpc/methods/read.h"
#include "storage/index/hnsw/search.h"

namespace nexus::rpc {

// A request's filter, for the nodes or the relationships of a view.
class SearchFilter {
 public:
  // Throws for a wrong one. It runs the filter's query, which may take long.
  SearchFilter(const v1::SearchFilter& message, EntityKind entity, const ReadContext& context);

  // The only ids that can pass; null if it lists none.
  const IdSet* among() const { return among_ ? &*among_ : nullptr; }
  // By the labels and conditions.
  bool Accepts(uint64_t id) const;

 private:
  struct Condition {
    bool IsMetBy(const cypher::Datum& property) const;

    KeyId key{};
    v1::PropertyCondition::Comparison comparison{};
    cypher::Datum value;
  };

  void AddCondition(const v1::PropertyCondition& message, const Limits& limits);
  IdSet RunQuery(const v1::QueryRequest& message, const ReadContext& context) const;

  const GraphView& view_;
  const EntityKind entity_;
  std::optional<IdSet> among_;
  std::vector<LabelId> labels_;
  std::vector<Condition> conditions_;
};

}  // namespace nexus::rpc
