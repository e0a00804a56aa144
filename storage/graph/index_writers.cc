#include "storage/graph/index_writers.h"

#include <algorithm>

#include "storage/graph/constraint_check.h"
#include "storage/index/range/key.h"

namespace nexus {
namespace {

using range::Presence;
using range::StoredEntity;

constexpr uint64_t kEntriesPerCheck = 256;
static_assert(range::kMaxKeyBytes + sizeof(uint64_t) + range::kIdBytes <= btree::kMaxEntryBytes);

// Calls visit(definition, entity) for those that the change bears on.
template <typename Definition, typename Visitor>
void ForEachAffected(const PageRoot& pages, const std::vector<Definition>& definitions,
                     const Touch& touch, Visitor visit) {
  std::optional<StoredEntity> entity;
  for (const Definition& definition : definitions) {
    const SchemaTarget& target = definition.target;
    if (target.entity != touch.entity || (touch.label && !target.Covers(Raw(*touch.label))) ||
        (touch.key && std::ranges::count(target.keys, *touch.key) == 0)) {
      continue;
    }
    if (!entity) entity.emplace(pages, touch.entity, touch.id);
    visit(definition, *entity);
  }
}

// Null if it has been dropped.
template <typename Definition>
const Definition* FindById(const std::vector<Definition>& definitions, uint32_t id) {
  const auto found = std::ranges::find(definitions, id, &Definition::id);
  return found == definitions.end() ? nullptr : &*found;
}

}  // namespace

void SchemaUpkeep::RemoveEntries(const Touch& touch) {
  ForEachAffected(draft_.pages, draft_.schema->indexes, touch,
                  [&](const IndexDefinition& index, const StoredEntity& entity) {
                    if (index.kind == IndexKind::kVector) return vectors_.Before(index, touch.id);
                    if (index.is_on_text()) return NoteText(index, entity, touch.id);
                    if (entity.ReadKeys(index.target, entry_) == Presence::kNotIndexed) return;
                    range::MakeEntry(entry_, touch.id);
                    trees_.Remove(index.id, entry_);
                  });
}

void SchemaUpkeep::AddEntries(const Touch& touch) {
  const auto add = [&](const IndexDefinition& index, const StoredEntity& entity) {
    if (index.kind == IndexKind::kVector) return vectors_.After(index, touch.id);
    if (index.is_on_text()) return NoteText(index, entity, touch.id);
    const Presence presence = entity.ReadKeys(index.target, entry_);
    if (presence == Presence::kNotIndexed) return;
    range::MakeEntry(entry_, touch.id);
    const bool must_be_unique = index.is_unique && presence == Presence::kAllKeys;
    batches_entries_ ? AddToBatch(index.id, must_be_unique)
                     : Insert(index.id, entry_, must_be_unique);
  };
  const auto inspect = [&](const ConstraintDefinition& constraint, const StoredEntity& entity) {
    if (FindOffendingKey(entity, constraint)) maybe_wrong_.push_back({constraint.id, touch.id});
  };
  const std::shared_ptr<const Schema> schema = draft_.schema;  // A first vector may replace it.
  ForEachAffected(draft_.pages, schema->indexes, touch, add);
  ForEachAffected(draft_.pages, schema->constraints, touch, inspect);
}

void SchemaUpkeep::NoteText(const IndexDefinition& index, const StoredEntity& entity, uint64_t id) {
  if (entity.IsIn(index.target)) texts_.Note(index, id);
}

void SchemaUpkeep::AddToBatch(uint32_t index_id, bool must_be_unique) {
  range::Batch& batch = batches_[index_id];
  batched_bytes_ -= batch.memory_bytes();
  batch.Add(entry_, must_be_unique);
  batched_bytes_ += batch.memory_bytes();
}

void SchemaUpkeep::Insert(uint32_t index_id, std::string_view entry, bool must_be_unique) {
  if (trees_.Insert(index_id, entry, entry.size() - range::kIdBytes) && must_be_unique) {
    maybe_twins_.push_back({index_id, range::IdOf(entry)});
  }
}

void SchemaUpkeep::Flush(Check check) {
  uint64_t count = 0;
  for (auto& batch : batches_) {
    batch.second.Drain([&](std::string_view entry, bool must_be_unique) {
      if (count++ % kEntriesPerCheck == 0) check();
      Insert(batch.first, entry, must_be_unique);
    });
  }
  batches_.clear();
  batched_bytes_ = 0;
}

void SchemaUpkeep::Build(const IndexDefinition& index, bool enforce, Check check) {
  const SchemaTarget& target = index.target;
  const size_t earlier_suspects = maybe_twins_.size();
  const auto check_all = [&] {
    check();
    for (; maybe_twins_.size() > earlier_suspects; maybe_twins_.pop_back()) {
      RequireUnique(draft_, index, maybe_twins_.back().entity_id);
    }
  };
  const auto add = [&](uint64_t id) {
    const Presence presence =
        StoredEntity(draft_.pages, target.entity, id).ReadKeys(target, entry_);
    if (presence == Presence::kNotIndexed) return;
    range::MakeEntry(entry_, id);
    AddToBatch(index.id, enforce && index.is_unique && presence == Presence::kAllKeys);
    FlushIfFull(check_all);
  };
  trees_.AddTree(index.id);
  range::ForEachIn(draft_, target, add, check);
  Flush(check_all);
  check_all();
}

void SchemaUpkeep::CheckIndexes() {
  vectors_.Check();
  for (const Suspect& suspect : maybe_twins_) {
    const IndexDefinition* index = FindById(draft_.schema->indexes, suspect.definition_id);
    if (index != nullptr && index->is_unique) RequireUnique(draft_, *index, suspect.entity_id);
  }
  maybe_twins_.clear();
}

void SchemaUpkeep::CheckConstraints() {
  CheckIndexes();
  for (const Suspect& suspect : maybe_wrong_) {
    if (const auto* constraint = FindById(draft_.schema->constraints, suspect.definition_id)) {
      RequireProperties(draft_, *constraint, suspect.entity_id);
    }
  }
  maybe_wrong_.clear();
}

void SchemaUpkeep::ForgetSuspects() {
  vectors_.ForgetSuspects();
  maybe_twins_.clear();
  maybe_wrong_.clear();
}

}  // namespace nexus
