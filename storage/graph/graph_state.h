#pragma once

#include <memory>

#include "base/cow_vector.h"
#include "storage/adjacency/layout.h"
#include "storage/btree/forest.h"
#include "storage/catalog/catalog.h"
#include "storage/column/stamps.h"
#include "storage/graph/id_holds.h"
#include "storage/index/hnsw/version.h"
#include "storage/label/id_bitmap.h"
#include "storage/page/page_root.h"

namespace nexus {

namespace column {
class Cache;
}
namespace text {
struct Version;
}

// The part of a graph's state that is not in pages. A copy shares nearly all of its memory.
struct GraphSummary {
  const Dictionary& Names(NameKind kind) const { return names[Raw(kind)]; }

  Epoch epoch{};
  uint64_t node_count = 0;
  uint64_t relationship_count = 0;
  uint64_t change_count = 0;  // Since the database was made; it tells when estimates are stale.
  std::array<Dictionary, kNameKinds.size()> names;
  LabelIndex labels;
  CowVector<uint64_t> type_counts;
  std::shared_ptr<Definitions> definitions = std::make_shared<Definitions>();
  std::shared_ptr<const Schema> schema = std::make_shared<Schema>();
  StoreSpace space;
  adjacency::FreeSpace adjacency_space;
  btree::Forest range_trees;  // One for each range index of the schema, with its id.
  hnsw::Versions vectors;
  CowVector<std::shared_ptr<text::Version>> texts;  // By index id.
  column::Stamps column_stamps;
};

// The whole graph as of one commit, or a draft of the next. It never changes once it is shared.
struct GraphState : GraphSummary {
  explicit GraphState(std::shared_ptr<Pager> pager);

  // A draft, under PageRoot's rules.
  struct Following {
    const GraphState& base;
  };
  explicit GraphState(Following following)
      : GraphSummary(following.base),
        pages(PageRoot::Following{following.base.pages}),
        columns(following.base.columns),
        id_holds(following.base.id_holds) {}

  PageRoot pages;
  // One of each for all the states of a database.
  const std::shared_ptr<column::Cache> columns;
  const std::shared_ptr<IdHolds> id_holds = std::make_shared<IdHolds>();
};

using SharedState = std::shared_ptr<const GraphState>;

}  // namespace nexus
