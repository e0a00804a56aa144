// The table of the kinds of index.
#include "storage/index/fulltext/method.h"
#include "storage/index/hnsw/method.h"
#include "storage/index/point/method.h"
#include "storage/index/range/method.h"
#include "storage/index/trigram/method.h"
#include "storage/index/type/method.h"

namespace nexus {

std::span<const IndexMethod* const, kIndexKindCount> IndexMethods() {
  static const std::array kMethods = {
      &range::Method(),       // kRange
      &hnsw::Method(),        // kVector
      &fulltext::Method(),    // kFullText
      &trigram::Method(),     // kTrigram
      &point::Method(),       // kPoint
      &type_index::Method(),  // kRelationshipType
  };
  return kMethods;
}

const IndexRules& RulesOf(IndexKind kind) { return MethodOf(kind); }

}  // namespace nexus
