#include "storage/index/hnsw/version.h"

#include <algorithm>

#include "base/error.h"
#include "storage/file/data_directory.h"
#include "storage/index/hnsw/index.h"

namespace nexus::hnsw {

Version::Version(const Version& base, Epoch epoch)
    : index_(base.index_), epoch_(epoch), log_(base.log_), base_end_(base.end()), end_(base_end_) {}

Status Version::status() const { return index_->StatusAt(end()); }

std::span<const uint64_t> Version::Since(Position from) const {
  NEXUS_ASSERT(log_->first <= from && from <= end());
  return std::span(log_->ids).subspan(from - log_->first, end() - from);
}

std::vector<uint64_t> Version::DistinctSince(Position from) const {
  const std::span<const uint64_t> logged = Since(from);
  std::vector<uint64_t> ids(logged.begin(), logged.end());
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

void Version::Append(uint64_t id) {
  constexpr size_t kMinSegmentIds = 256;
  if (end() > base_end_ && Since(end() - 1).front() == id) return;
  if (end() - log_->first == log_->ids.size()) {
    auto next = std::make_shared<Segment>();
    next->first = index_->oldest_needed();
    const std::span<const uint64_t> kept = Since(next->first);
    next->ids.resize(std::max(kMinSegmentIds, 2 * kept.size()));
    std::ranges::copy(kept, next->ids.begin());
    log_ = std::move(next);
  }
  log_->ids[end() - log_->first] = id;
  end_.store(end() + 1, std::memory_order_relaxed);
}

Version& Versions::Attach(uint32_t index_id, std::shared_ptr<Index> index) {
  const Epoch epoch = index->created();
  const auto version = std::make_shared<Version>(std::move(index), epoch);
  version->index()->Register(version);
  by_index_id.Mutable(index_id) = version;
  ++revision;
  return *version;
}

std::string Versions::ChooseFileName(const Schema& schema, const SchemaTarget& target) const {
  const std::string stem =
      fmt::format("{}/hnsw_{}{}", kIndexesFolder, target.entity == EntityKind::kNode ? "" : "rel_",
                  target.label_or_type);
  const auto has_short_name = [&](const IndexDefinition& other) {
    const auto& version = by_index_id[other.id];
    return version && version->index()->file_name() == stem + ".bin";
  };
  return std::ranges::any_of(schema.indexes, has_short_name)
             ? fmt::format("{}_{}.bin", stem, target.keys.front())
             : stem + ".bin";
}

}  // namespace nexus::hnsw
