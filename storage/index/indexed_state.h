#pragma once

#include "storage/btree/forest.h"
#include "storage/index/entity_reader.h"

namespace nexus {

// What each kind of index keeps in one state, in a type that only the kind knows. Copies share it
// until one of them changes it.
class KindStates {
 public:
  bool Has(IndexKind kind) const { return states_[Raw(kind)] != nullptr; }

  // An empty one if it has never been changed.
  template <typename State>
  const State& Get(IndexKind kind) const {
    static const State kEmpty{};
    return Has(kind) ? *static_cast<const State*>(states_[Raw(kind)].get()) : kEmpty;
  }

  // Under the rules of Unshare.
  template <typename State>
  State& Mutable(IndexKind kind) {
    std::shared_ptr<void>& state = states_[Raw(kind)];
    if (state.use_count() != 1) state = std::make_shared<State>(Get<State>(kind));
    return *static_cast<State*>(state.get());
  }

 private:
  std::array<std::shared_ptr<void>, kIndexKindCount> states_;
};

// The entities of one state, with its indexes.
struct IndexedState : EntityReader {
  explicit IndexedState(std::shared_ptr<Pager> pager) : EntityReader(std::move(pager)) {}
  IndexedState(const IndexedState& base, PageRoot::Following following)
      : EntityReader(base, following), schema(base.schema), trees(base.trees), kinds(base.kinds) {}

  // Calls visit(definition) for each index of that kind.
  void ForEachIndex(IndexKind kind, const auto& visit) const {
    for (const IndexDefinition& index : schema->indexes) {
      if (index.kind == kind) visit(index);
    }
  }

  std::shared_ptr<const Schema> schema = std::make_shared<Schema>();
  btree::Forest trees;  // One for each index of a paged kind, with its id.
  KindStates kinds;
};

}  // namespace nexus
