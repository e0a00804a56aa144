#include "storage/index/tree/writer.h"

#include "base/memory.h"
#include "storage/schema/lookup.h"

namespace nexus::tree {
namespace {

constexpr uint64_t kEntriesPerCheck = 256;
constexpr uint64_t kMaxBatchedBytes = uint64_t{256} << 20;

}  // namespace

Presence Writer::ReadEntry(const IndexDefinition& index, const StoredEntity& entity) {
  const Presence presence = read_key_(entity, index.target, entry_);
  if (presence != Presence::kNotIndexed) AppendId(entry_, entity.id());
  return presence;
}

void Writer::Before(const IndexDefinition& index, const StoredEntity& entity) {
  NEXUS_ASSERT(!draft_.is_bulk_load);
  if (ReadEntry(index, entity) != Presence::kNotIndexed) draft_.trees.Remove(index.id, entry_);
}

void Writer::After(const IndexDefinition& index, const StoredEntity& entity) {
  const Presence presence = ReadEntry(index, entity);
  if (presence == Presence::kNotIndexed) return;
  const bool must_be_unique = index.is_unique && presence == Presence::kAllKeys;
  draft_.is_bulk_load ? AddToBatch(index.id, must_be_unique)
                      : Insert(index.id, entry_, must_be_unique);
}

void Writer::AddToBatch(uint32_t index_id, bool must_be_unique) {
  Batch& batch = batches_[index_id];
  batched_bytes_ -= batch.memory_bytes();
  batch.Add(entry_, must_be_unique);
  batched_bytes_ += batch.memory_bytes();
}

void Writer::Insert(uint32_t index_id, std::string_view entry, bool must_be_unique) {
  if (draft_.trees.Insert(index_id, entry, entry.size() - kIdBytes) && must_be_unique) {
    possible_duplicates_.push_back({index_id, IdOf(entry)});
  }
}

void Writer::FlushIfFull(CheckForStop check) {
  if (batched_bytes_ > BatchBytes(std::min(draft_.max_batch_bytes, kMaxBatchedBytes))) Flush(check);
}

std::optional<uint64_t> Writer::Finish(CheckForStop check) {
  Flush(check);
  return std::nullopt;
}

void Writer::Flush(CheckForStop check) {
  for (auto& batch : batches_) {
    batch.second.Drain([&](std::string_view entry, bool must_be_unique) {
      if (flushed_count_++ % kEntriesPerCheck == 0) check();
      Insert(batch.first, entry, must_be_unique);
    });
  }
  batches_.clear();
  batched_bytes_ = 0;
}

void Writer::Fill(const IndexDefinition& index, bool is_unique, CheckForStop check) {
  // So that every possible duplicate found from here on is this index's.
  Flush(check);
  const size_t earlier = possible_duplicates_.size();
  // Each entity is read, and later inserted.
  const uint64_t steps = 2 * draft_.state.CountIn(index.target);
  uint64_t read_count = flushed_count_ = 0;
  const auto check_all = [&] {
    draft_.progress.Report(read_count + flushed_count_, steps);
    check();
    for (; possible_duplicates_.size() > earlier; possible_duplicates_.pop_back()) {
      require_unique_(draft_.state, index, possible_duplicates_.back().entity_id);
    }
  };
  const auto add = [&](uint64_t id) {
    ++read_count;
    const Presence presence = ReadEntry(index, {draft_.state.pages, index.target.entity, id});
    if (presence == Presence::kNotIndexed) return;
    AddToBatch(index.id, is_unique && presence == Presence::kAllKeys);
    FlushIfFull(check_all);
  };
  draft_.trees.AddTree(index.id);
  draft_.state.ForEachIn(index.target, add, check_all);
  Flush(check_all);
  check_all();
}

void Writer::Validate() {
  for (const auto& [index_id, entity_id] : possible_duplicates_) {
    const IndexDefinition* index = FindById(draft_.state.schema->indexes, index_id);
    if (index != nullptr && index->is_unique) require_unique_(draft_.state, *index, entity_id);
  }
  possible_duplicates_.clear();
}

}  // namespace nexus::tree
