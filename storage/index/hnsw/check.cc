#include "storage/index/hnsw/check.h"

#include <algorithm>

#include "storage/index/hnsw/file.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/saved_files.h"

namespace nexus {
namespace {

bool AgreesWithStores(const hnsw::Graph& graph, std::span<const uint64_t> tail,
                      const GraphState& state, const IndexDefinition& index,
                      const Cancellation& cancellation) {
  hnsw::StoredVectors stored(state.pages, index);
  hnsw::Query room;
  uint64_t count = 0;
  for (hnsw::Slot slot = 0; slot < graph.slot_count(); ++slot) {
    if (slot % 1024 == 0) cancellation.Check();
    const hnsw::Entry& entry = graph.entry(slot);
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
  range::ForEachIn(state, index.target, tick_off, [&] { cancellation.Check(); });
  return count == 0;
}

}  // namespace

void CheckVectorFiles(const DataDirectory& directory, const GraphState& state,
                      const AtRest& at_rest, const Cancellation& cancellation,
                      VerifyReport& report) {
  const bool can_compare = report.finding_count == 0;
  for (const IndexDefinition& index : state.schema->indexes) {
    if (index.kind != IndexKind::kVector) continue;
    report.Try(Remedy::kRebuildIndexes, [&] {
      const hnsw::Version& version = *state.vectors.by_index_id[index.id];
      std::optional<hnsw::SavedFile> saved;
      std::pair<std::string, std::unique_ptr<File>> file;
      at_rest([&] {
        saved = version.index()->FileFor(version.end());
        if (saved) file = OpenVectorFile(directory, version.index()->file_name(), saved->checksum);
      });
      if (!saved) return;
      const std::string path = directory.PathOf(file.first);
      const hnsw::Contents contents =
          hnsw::ReadFile(*file.second, directory.cipher(), saved->checksum, path,
                         [&](double) { cancellation.Check(); });
      if (can_compare && !AgreesWithStores(*contents.graph, version.DistinctSince(saved->position),
                                           state, index, cancellation)) {
        throw Error(ErrorCode::kDataDamaged, "{} does not hold what belongs in the index {}.", path,
                    Quoted(index.name));
      }
    });
  }
}

}  // namespace nexus
