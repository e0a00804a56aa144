#include "storage/maintenance/adjacency_files.h"

#include "storage/base/checksum.h"
#include "storage/index/adjacency/builder.h"

namespace nexus {
namespace {

// An IndexRecord's state.
struct SavedState {
  uint64_t version = adjacency::kVersion;
  uint64_t page_count = 0;
  adjacency::FreeSpace free;
};

}  // namespace

std::string StampAdjacencyFile(const GraphState& state, FileId id, Catalog& catalog) {
  std::string body = "NEXUSADJ";
  Encoder out(body);
  out.Fixed(catalog.database_id);
  out.Fixed(state.epoch);
  out.Fixed(RandomNumber());
  body.resize(kPageBodyBytes);
  const SavedState saved{.page_count = state.pages[id].page_count, .free = state.adjacency_space};
  catalog.indexes[std::string(FileName(id))] = {state.epoch, Xxh3(body),
                                                std::string(BytesOf(saved))};
  return body;
}

bool HasStampOf(const File& file, FileId id, const Catalog& catalog) {
  const auto record = catalog.indexes.find(FileName(id));
  if (record == catalog.indexes.end()) return false;
  std::string page(kPageBytes, '\0');
  file.Read(0, page);
  return Xxh3(std::string_view(page).substr(sizeof(PageHeader))) == record->second.checksum;
}

std::optional<std::string> OpenAdjacencyFiles(const DataDirectory& directory,
                                              const Catalog& catalog, const PageFileOpener& open,
                                              GraphState& state) {
  std::map<FileId, SavedState> saved;
  std::map<FileId, std::unique_ptr<File>> files;
  for (const FileId id : kDerivedFiles) {
    const auto fault = [&](std::string_view what) {
      return fmt::format("{} is {}", FileName(id), what);
    };
    const std::unique_ptr<File>& file = files[id] = open(id);
    if (!file) return fault("missing");
    if (!HasStampOf(*file, id, catalog)) return fault("stale or damaged");
    const std::string& bytes = catalog.indexes.find(FileName(id))->second.state;
    if (bytes.size() != sizeof(SavedState) ||
        Load<SavedState>(bytes.data()).version != adjacency::kVersion) {
      return fault("of another version");
    }
    saved[id] = Load<SavedState>(bytes.data());
    if (file->Size() < saved[id].page_count * kPageBytes) {
      return fault("cut short");
    }
  }
  for (const auto& [id, file] : saved) {
    state.pages.OpenFile(directory, id, std::move(files[id]), file.page_count, 0);
  }
  state.adjacency_space = saved[FileId::kAdjacencyBlocks].free;
  return std::nullopt;
}

void RebuildAdjacency(const DataDirectory& directory, GraphState& draft, GraphWriter& graph,
                      const std::function<void()>& check) {
  draft.adjacency_space = {};
  for (uint64_t node = 0; node < SlotCount<NodeRecord>(draft.pages);
       node += adjacency::kAddressesPerPage) {
    graph.adjacency().Cover(NodeId{node});
    graph.pages().Spill();
  }

  adjacency::Builder builder(directory, graph.pages(), graph.adjacency());
  std::vector<Relationship> batch(4096);
  for (RelId from{0}; const size_t count = graph.ReadRelationships(from, batch);) {
    for (const Relationship& relationship : std::span(batch).first(count))
      builder.Add(relationship);
    from = RelId{Raw(batch[count - 1].id) + 1};
    check();
  }
  builder.Finish(check);
}

}  // namespace nexus
