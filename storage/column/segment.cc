#include "storage/column/segment.h"

namespace nexus::column {

void NoteRead(ColumnId column, uint64_t id, ReadSet& reads) {
  using Content = ColumnId::Content;
  if (column.content == Content::kNodeProperty)
    return reads.Note(NodeId{id}, Aspect::Of(KeyId{column.name}));
  if (column.content == Content::kRelationshipProperty)
    return reads.Note(RelId{id}, Aspect::Of(KeyId{column.name}));
  if (column.content == Content::kLabel) return reads.Note(NodeId{id}, {Aspect::Kind::kLabels});
  const Direction direction = column.content == Content::kOutgoing   ? Direction::kOutgoing
                              : column.content == Content::kIncoming ? Direction::kIncoming
                                                                     : Direction::kBoth;
  const std::array types{TypeId{column.name}, TypeId{column.more_types[0]},
                         TypeId{column.more_types[1]}, TypeId{column.more_types[2]}};
  const std::span listed(types.begin(), std::ranges::find(types, TypeId{kNoName}));
  reads.NoteNeighbors(NodeId{id}, direction,
                      listed.empty() ? TypeFilter::Any() : TypeFilter::Of(listed));
}

}  // namespace nexus::column
