#pragma once

#include "cypher/executor/predicate_bitmap.h"
#include "cypher/runtime/context.h"
#include "cypher/syntax/operator.h"
#include "cypher/value/column.h"
#include "storage/column/cache.h"

namespace nexus::cypher {

// Reads one property of many nodes, or of many relationships: from column copies where there are
// any, and else from the store. The query must not have deleted any of them.
class PropertyReader {
 public:
  using Ids = std::span<const uint64_t>;

  PropertyReader(Context& context, Kind owner, KeyId key);

  Datum Read(uint64_t id);
  void Read(Ids ids, Column& out);
  // Keeps the rows whose id has a value that Relate finds true.
  void Select(Ids ids, Op op, const Datum& right, Rows& rows);

 private:
  // Calls copied(segment, begin, end) for each run of places that have a copy, while it returns
  // true. Lists the other places in `missed_`, ready to be read.
  bool Visit(size_t count, const auto& id_at, const auto& copied);
  Datum ReadStored(uint64_t id) const;
  bool ReadWords(Ids ids, Kind kind, Column& out);
  Verdicts& VerdictsFor(Op op, const Datum& right);
  void Fill(Verdicts& verdicts, uint64_t id_count);
  void SelectByValues(Ids ids, Op op, const Datum& right, Rows& rows);

  Context& context_;
  const Kind owner_;
  const KeyId key_;
  column::Reader copies_;
  Rows missed_;
  Buffer<uint64_t> missed_ids_;
  Buffer<uint8_t> passes_;
  uint64_t jumps_ = 0;
  std::vector<Verdicts> verdicts_;
};

}  // namespace nexus::cypher
