#include "cypher/executor/candidate_seek.h"

#include "storage/index/type/shards.h"

namespace nexus::cypher {
namespace {

size_t ReadAllIn(const GraphView& view, const SchemaTarget& target, uint64_t from,
                 std::span<uint64_t> ids) {
  if (target.entity == EntityKind::kNode) {
    return view.ReadNodes(LabelId{target.label_or_type}, NodeId{from},
                          {reinterpret_cast<NodeId*>(ids.data()), ids.size()});
  }
  const TypeId type{target.label_or_type};
  return type_index::Read(view.indexes(), {&type, 1}, RelId{from},
                          {reinterpret_cast<RelId*>(ids.data()), ids.size()});
}

}  // namespace

void CandidateSeek::Begin() {
  run_.RequireIndex(index_);
  is_narrowed_ = Seek();
  next_unnarrowed_ = 0;
}

bool CandidateSeek::Continue(size_t max_rows) {
  std::array<uint64_t, 256> buffer;
  const std::span ids = std::span(buffer).first(std::min(max_rows, buffer.size()));
  const size_t count =
      is_narrowed_ ? Read(ids) : ReadAllIn(run_.view(), index_.target, next_unnarrowed_, ids);
  const Kind kind = index_.target.entity == EntityKind::kNode ? Kind::kNode : Kind::kRelationship;
  for (const uint64_t id : ids.first(count)) {
    next_unnarrowed_ = id + 1;
    const Datum entity = Datum::OfWord(kind, id);
    if (run_.context.IsDeleted(entity)) continue;
    Put(output_, entity);
    AddSourceRows(1);
  }
  return count == ids.size();
}

}  // namespace nexus::cypher
