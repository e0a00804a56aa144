#include "storage/index/hnsw/check.h"

#include <algorithm>

#include "storage/index/hnsw/file.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/saved_files.h"

namespace nexus::hnsw {
namespace {

bool AgreesWithStores(const Graph& graph, std::span<const uint64_t> tail, const IndexedState& state,
                      const IndexDefinition& index, const Cancellation& cancellation) {
  StoredVectors stored(state.pages, index);
  Query room;
  uint64_t count = 0;
  for (Slot slot = 0; slot < graph.slot_count(); ++slot) {
    if (slot % 1024 == 0) cancellation.Check();
    const Entry& entry = graph.entry(slot);
    if (!entry.is_live() || std::ranges::binary_search(tail, entry.id)) continue;
    const std::span<const float> vector = stored.Read(entry.id);
    if (vector.size() != graph.quantizer().dimensions() ||
        !graph.quantizer().IsEncodingOf(vector, entry.scale, entry.codes(), room)) {
      return false;
    }
    ++count;
  }
  const auto tick_off = [&](uint64_t id) {
    if (stored.Has(id) && !std::ranges::binary_search(tail, id)) --count;
  };
  state.ForEachIn(index.target, tick_off, [&] { cancellation.Check(); });
  return count == 0;
}

}  // namespace

void VectorCheck::Run(const IndexedState& state) {
  VerifyReport& report = context_.report;
  const bool can_compare = report.finding_count == 0;
  report.Try(Remedy::kRebuildIndexes, [&] {
    const Versions versions = state.kinds.Has(IndexKind::kVector)
                                  ? VersionsOf(state)
                                  : VersionsInCatalog(context_.catalog);
    state.ForEachIndex(IndexKind::kVector, [&](const IndexDefinition& index) {
      report.Try(Remedy::kRebuildIndexes,
                 [&] { CheckFile(state, index, *versions.by_index_id[index.id], can_compare); });
    });
  });
}

void VectorCheck::CheckFile(const IndexedState& state, const IndexDefinition& index,
                            const Version& version, bool can_compare) const {
  const DataDirectory& directory = context_.directory;
  std::optional<SavedFile> saved;
  std::pair<std::string, std::unique_ptr<File>> file;
  context_.without_checkpoints([&] {
    saved = version.index()->FileFor(version.end());
    if (saved) file = OpenVectorFile(directory, version.index()->file_name(), saved->checksum);
  });
  if (!saved) return;
  const std::string path = directory.PathOf(file.first);
  const Contents contents = ReadFile(*file.second, directory.cipher(), saved->checksum, path,
                                     [&](double) { context_.cancellation.Check(); });
  if (can_compare && !AgreesWithStores(*contents.graph, version.DistinctSince(saved->position),
                                       state, index, context_.cancellation)) {
    throw Error(ErrorCode::kDataDamaged, "{} does not hold what belongs in the index {}.", path,
                Quoted(index.name));
  }
}

}  // namespace nexus::hnsw
