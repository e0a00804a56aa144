#include "storage/graph/index_writers.h"

namespace nexus {
namespace {

// They are in no schema, and have no keys.
const std::vector<IndexDefinition>& BuiltInIndexes() {
  static const std::vector<IndexDefinition> kIndexes = [] {
    std::vector<IndexDefinition> indexes;
    for (const IndexMethod* method : IndexMethods()) {
      if (const std::optional<EntityKind> entity = method->traits().built_in_for) {
        indexes.push_back({.kind = method->kind(), .target = {*entity}});
      }
    }
    return indexes;
  }();
  return kIndexes;
}

}  // namespace

IndexWriter& IndexWriters::Of(IndexKind kind) {
  std::unique_ptr<IndexWriter>& writer = writers_[Raw(kind)];
  if (!writer) {
    NEXUS_ASSERT(MethodOf(kind).kind() == kind);
    writer = MethodOf(kind).NewWriter(draft_);
    in_use_.push_back(writer.get());
  }
  return *writer;
}

std::vector<const IndexDefinition*> IndexWriters::List(Scope scope) const {
  std::vector<const IndexDefinition*> listed;
  for (const auto* indexes : {&BuiltInIndexes(), &draft_.state.schema->indexes}) {
    for (const IndexDefinition& index : *indexes) {
      if (MethodOf(index.kind).traits().is_paged == (scope == Scope::kPaged))
        listed.push_back(&index);
    }
  }
  return listed;
}

void IndexWriters::Rebuild(Scope scope, CheckForStop check, Progress progress) {
  if (scope == Scope::kPaged) {
    draft_.state.trees.trees.clear();
    draft_.state.trees.free_list = 0;
  }
  const std::vector<const IndexDefinition*> indexes = List(scope);
  const auto count = static_cast<double>(indexes.size());
  double done = 0;
  for (const IndexDefinition* index : indexes) {
    draft_.progress = progress.Part(done / count, (done + 1) / count);
    Of(index->kind).Rebuild(*index, check);
    ++done;
  }
  draft_.progress = {};
}

void IndexWriters::TakeOverUnpaged(IndexWriters& fork) {
  for (const IndexDefinition* index : List(Scope::kUnpaged)) TakeOver(*index, fork);
}

void IndexWriters::Apply(const EntityChange& change, Hook hook) {
  std::optional<StoredEntity> entity;
  const auto apply = [&](const IndexDefinition& index) {
    if (!entity) entity.emplace(draft_.state.pages, change.entity, change.id);
    (Of(index.kind).*hook)(index, *entity);
  };
  if (change.is_whole()) {
    for (const IndexDefinition& index : BuiltInIndexes()) {
      if (index.target.entity == change.entity) apply(index);
    }
  }
  // A writer may complete its index's definition, which gives the draft another schema.
  for (size_t i = 0; i < draft_.state.schema->indexes.size(); ++i) {
    const IndexDefinition& index = draft_.state.schema->indexes[i];
    if (change.MayAffect(index.target)) apply(index);
  }
}

void IndexWriters::Validate() {
  for (IndexWriter* writer : in_use_) writer->Validate();
}

void IndexWriters::SkipValidation() {
  for (IndexWriter* writer : in_use_) writer->SkipValidation();
}

uint64_t IndexWriters::memory_bytes() const {
  uint64_t bytes = 0;
  for (const IndexWriter* writer : in_use_) bytes += writer->memory_bytes();
  return bytes;
}

void IndexWriters::FlushIfFull(CheckForStop check) {
  for (IndexWriter* writer : in_use_) writer->FlushIfFull(check);
}

std::optional<uint64_t> IndexWriters::Finish(CheckForStop check) {
  // An index that this draft has not changed may still have background work to take in.
  for (const IndexDefinition& index : draft_.state.schema->indexes) {
    if (!MethodOf(index.kind).traits().is_paged) Of(index.kind);
  }
  std::optional<uint64_t> to_allocate;
  for (IndexWriter* writer : in_use_) {
    if (const auto bytes = writer->Finish(check)) to_allocate = to_allocate.value_or(0) + *bytes;
  }
  return to_allocate;
}

}  // namespace nexus
