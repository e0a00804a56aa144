#include "storage/index/hnsw/writer.h"

#include <algorithm>

#include "storage/index/hnsw/stored_vectors.h"

namespace nexus {
namespace {

Error Unfit(const GraphState& state, const IndexDefinition& index, uint64_t id,
            std::string_view fault) {
  return Error(ErrorCode::kInvalidArgument,
               "The property {} of {} {} cannot be in the vector index {}: {}.",
               Quoted(state.Names(NameKind::kKey).Name(Raw(index.target.keys.front()))),
               index.target.entity == EntityKind::kNode ? "node" : "relationship", id,
               Quoted(index.name), fault)
      .Because("InvalidVector");
}

// Its codes, its links in the bottom layer, and what finds it by id.
uint64_t GraphBytesOfVector(size_t dimensions, const IndexDefinition& index) {
  constexpr uint64_t kFixedBytes = 96;
  return dimensions + 2 * sizeof(uint32_t) * index.vector.m + kFixedBytes;
}

}  // namespace

void VectorUpkeep::Before(const IndexDefinition& index, uint64_t id) {
  if (hnsw::StoredVectors(draft_.pages, index).Has(id)) Log(index, id);
}

void VectorUpkeep::After(const IndexDefinition& index, uint64_t id) {
  hnsw::StoredVectors stored(draft_.pages, index);
  if (!stored.Has(id)) return;
  Log(index, id);
  if (stored.FindFault(id)) return suspects_.push_back({index.id, id});
  added_graph_bytes_ += GraphBytesOfVector(stored.last_read().size(), index);
  if (index.vector.dimensions != 0) return;
  const auto schema = std::make_shared<Schema>(*draft_.schema);
  std::ranges::find(schema->indexes, index.id, &IndexDefinition::id)->vector.dimensions =
      static_cast<uint32_t>(stored.last_read().size());
  draft_.schema = schema;
  if (stored.last_read().size() > max_dimensions_) suspects_.push_back({index.id, id});
}

void VectorUpkeep::Log(const IndexDefinition& index, uint64_t id) {
  std::shared_ptr<hnsw::Version>& version = draft_.vectors.by_index_id.Mutable(index.id);
  if (version->epoch() <= draft_.epoch) {
    version = std::make_shared<hnsw::Version>(*version, Next(draft_.epoch));
    version->index()->Register(version);
    ++draft_.vectors.revision;
  }
  version->Append(id);
  ++logged_;
}

IndexDefinition VectorUpkeep::Examine(IndexDefinition index, absl::FunctionRef<void()> check) {
  hnsw::StoredVectors stored(draft_.pages, index);
  const auto examine = [&](uint64_t id) {
    if (index.vector.skips_invalid && !stored.Has(id)) return;
    if (const auto fault = stored.FindFault(id)) throw Unfit(draft_, index, id, *fault);
    if (stored.Has(id)) added_graph_bytes_ += GraphBytesOfVector(stored.last_read().size(), index);
    if (index.vector.dimensions == 0) {
      index.vector.dimensions = static_cast<uint32_t>(stored.last_read().size());
    }
  };
  range::ForEachIn(draft_, index.target, examine, check);
  RequireWithinLimit(index);
  return index;
}

void VectorUpkeep::RequireWithinLimit(const IndexDefinition& index) const {
  if (index.vector.dimensions <= max_dimensions_) return;
  throw Error(ErrorCode::kLimitExceeded,
              "The vector index {} would have {} dimensions, more than max_vector_dimensions ({}).",
              Quoted(index.name), index.vector.dimensions, max_dimensions_);
}

void VectorUpkeep::Add(const IndexDefinition& index) {
  AttachVectorIndex(draft_, index.id,
                    std::make_shared<hnsw::Index>(ChooseVectorFileName(draft_, index.target),
                                                  Next(draft_.epoch)));
}

void VectorUpkeep::Renew(const IndexDefinition& index) {
  const hnsw::Index& old = *draft_.vectors.by_index_id[index.id]->index();
  AttachVectorIndex(draft_, index.id,
                    std::make_shared<hnsw::Index>(old.file_name(), old.created()));
}

void VectorUpkeep::Remove(const IndexDefinition& index) {
  draft_.vectors.by_index_id.Mutable(index.id) = nullptr;
  ++draft_.vectors.revision;
  std::erase_if(suspects_, [&](Suspect suspect) { return suspect.index_id == index.id; });
}

void VectorUpkeep::Check() {
  for (const auto& [index_id, id] : suspects_) {
    const auto index = std::ranges::find(draft_.schema->indexes, index_id, &IndexDefinition::id);
    if (const auto fault = hnsw::StoredVectors(draft_.pages, *index).FindFault(id)) {
      throw Unfit(draft_, *index, id, *fault);
    }
    RequireWithinLimit(*index);
  }
  suspects_.clear();
}

void AttachVectorIndex(GraphState& state, uint32_t index_id, std::shared_ptr<hnsw::Index> index) {
  const Epoch epoch = index->created();
  const auto version = std::make_shared<hnsw::Version>(std::move(index), epoch);
  version->index()->Register(version);
  state.vectors.by_index_id.Mutable(index_id) = version;
  ++state.vectors.revision;
}

std::string ChooseVectorFileName(const GraphState& state, const SchemaTarget& target) {
  const std::string stem =
      fmt::format("{}/hnsw_{}{}", kIndexesFolder, target.entity == EntityKind::kNode ? "" : "rel_",
                  target.label_or_type);
  const auto has_short_name = [&](const IndexDefinition& other) {
    const auto& version = state.vectors.by_index_id[other.id];
    return version && version->index()->file_name() == stem + ".bin";
  };
  return std::ranges::any_of(state.schema->indexes, has_short_name)
             ? fmt::format("{}_{}.bin", stem, target.keys.front())
             : stem + ".bin";
}

}  // namespace nexus
