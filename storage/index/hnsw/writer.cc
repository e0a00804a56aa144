#include "storage/index/hnsw/writer.h"

#include <algorithm>

#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/stored_vectors.h"

namespace nexus::hnsw {
namespace {

constexpr size_t kMaxSkippedNoted = 10;

// Its codes, its links in the bottom layer, and what finds it by id.
uint64_t GraphBytesOfVector(size_t dimensions, const IndexDefinition& index) {
  constexpr uint64_t kFixedBytes = 96;
  return dimensions + 2 * sizeof(uint32_t) * index.vector.m + kFixedBytes;
}

}  // namespace

void VectorWriter::OnFault(const IndexDefinition& index, uint64_t id, std::string_view fault) {
  const bool skips = index.vector.skips_invalid;
  if (skips && skipped_.size() >= kMaxSkippedNoted) return;
  std::string text =
      fmt::format("The property {} of {} {} {} the vector index {}: {}.",
                  state_.DescribeKey(index.target.keys.front()),
                  index.target.entity == EntityKind::kNode ? "node" : "relationship", id,
                  skips ? "is left out of" : "cannot be in", Quoted(index.name), fault);
  if (!skips) throw Error(ErrorCode::kInvalidArgument, "{}", text).Because("InvalidVector");
  if (std::ranges::count(skipped_, text) == 0) skipped_.push_back(std::move(text));
}

void VectorWriter::Before(const IndexDefinition& index, const StoredEntity& entity) {
  if (StoredVectors(state_.pages, index).Has(entity.id())) Log(index, entity.id());
}

void VectorWriter::After(const IndexDefinition& index, const StoredEntity& entity) {
  const uint64_t id = entity.id();
  StoredVectors stored(state_.pages, index);
  const bool is_faulty = stored.FindFault(id).has_value();
  if (is_faulty && index.vector.skips_invalid) {
    // The statement may yet mend it.
    if (deferred_.size() < 2 * kMaxSkippedNoted) deferred_.push_back({index.id, id});
    return;
  }
  if (!is_faulty && stored.last_read().empty()) return;
  Log(index, id);
  if (is_faulty) return deferred_.push_back({index.id, id});
  added_graph_bytes_ += GraphBytesOfVector(stored.last_read().size(), index);
  if (index.vector.dimensions != 0) return;
  const auto schema = std::make_shared<Schema>(*state_.schema);
  std::ranges::find(schema->indexes, index.id, &IndexDefinition::id)->vector.dimensions =
      static_cast<uint32_t>(stored.last_read().size());
  if (stored.last_read().size() > max_dimensions_) deferred_.push_back({index.id, id});
  state_.schema = schema;  // Last, as it may free `index`.
}

void VectorWriter::Log(const IndexDefinition& index, uint64_t id) {
  std::shared_ptr<Version>& version = versions().by_index_id.Mutable(index.id);
  if (version->epoch() <= state_.epoch) {
    version = std::make_shared<Version>(*version, Next(state_.epoch));
    version->index()->Register(version);
    ++versions().revision;
  }
  state_.pages.is_fork() ? version->unlogged.push_back(id) : version->Append(id);
  ++logged_;
}

std::optional<uint64_t> VectorWriter::Finish(CheckForStop) {
  if (logged_ > 0 && !state_.pages.is_fork()) {
    state_.ForEachIndex(IndexKind::kVector, [&](const IndexDefinition& index) {
      Version& version = *VersionsOf(state_).by_index_id[index.id];
      if (version.unlogged.empty()) return;
      for (const uint64_t id : std::exchange(version.unlogged, {})) version.Append(id);
    });
  }
  return added_graph_bytes_ > 0 ? std::optional(added_graph_bytes_) : std::nullopt;
}

void VectorWriter::Build(IndexDefinition& index, CheckForStop check) {
  StoredVectors stored(state_.pages, index);
  const uint64_t count = state_.CountIn(index.target);
  uint64_t examined = 0;
  const auto examine = [&](uint64_t id) {
    progress_.Report(examined++, count);
    if (const auto fault = stored.FindFault(id)) return OnFault(index, id, *fault);
    if (stored.last_read().empty()) return;
    added_graph_bytes_ += GraphBytesOfVector(stored.last_read().size(), index);
    if (index.vector.dimensions == 0) {
      index.vector.dimensions = static_cast<uint32_t>(stored.last_read().size());
    }
  };
  state_.ForEachIn(index.target, examine, check);
  RequireWithinLimit(index);
  Attach(index);
}

void VectorWriter::Attach(const IndexDefinition& index) {
  if (const std::shared_ptr<Version> old = VersionsOf(state_).by_index_id[index.id]) {
    versions().Attach(index.id,
                      std::make_shared<Index>(old->index()->file_name(), old->index()->created()));
    return;
  }
  const std::string file_name = versions().ChooseFileName(*state_.schema, index.target);
  versions().Attach(index.id, std::make_shared<Index>(file_name, Next(state_.epoch)));
}

void VectorWriter::RequireWithinLimit(const IndexDefinition& index) const {
  if (index.vector.dimensions <= max_dimensions_) return;
  throw Error(ErrorCode::kLimitExceeded,
              "The vector index {} would have {} dimensions, more than max_vector_dimensions ({}).",
              Quoted(index.name), index.vector.dimensions, max_dimensions_);
}

void VectorWriter::Drop(const IndexDefinition& index) {
  versions().by_index_id.Mutable(index.id) = nullptr;
  ++versions().revision;
  std::erase_if(deferred_, [&](DeferredCheck check) { return check.index_id == index.id; });
}

void VectorWriter::Validate() {
  for (const auto& [index_id, id] : deferred_) {
    const auto index = std::ranges::find(state_.schema->indexes, index_id, &IndexDefinition::id);
    if (const auto fault = StoredVectors(state_.pages, *index).FindFault(id))
      OnFault(*index, id, *fault);
    RequireWithinLimit(*index);
  }
  deferred_.clear();
}

}  // namespace nexus::hnsw
