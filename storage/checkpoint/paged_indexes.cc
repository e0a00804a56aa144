#include "storage/checkpoint/paged_indexes.h"

#include "base/checksum.h"
#include "storage/adjacency/builder.h"

namespace nexus {
namespace {

// An IndexRecord's state begins with this. The rest is the file's own.
struct SavedHeader {
  uint64_t version = 0;
  uint64_t page_count = 0;
};

uint64_t VersionOf(FileId id) { return id == btree::kFile ? btree::kVersion : adjacency::kVersion; }

std::string SaveState(const GraphState& state, FileId id) {
  std::string bytes;
  Encoder out(bytes);
  out.Fixed(SavedHeader{VersionOf(id), state.pages[id].page_count});
  if (id == btree::kFile) {
    out.Fixed(state.trees.free_list);
    for (const btree::Tree& tree : state.trees.trees) out.Fixed(tree);
  } else {
    out.Fixed(state.adjacency_space);
  }
  return bytes;
}

void RestoreState(Decoder& in, FileId id, GraphState& state) {
  if (id == btree::kFile) {
    state.trees.free_list = in.Fixed<uint32_t>();
    state.trees.trees.clear();
    while (!in.at_end()) state.trees.trees.push_back(in.Fixed<btree::Tree>());
  } else {
    state.adjacency_space = in.Fixed<adjacency::FreeSpace>();
  }
}

void RebuildAdjacency(const DataDirectory& directory, GraphState& draft, GraphWriter& graph,
                      const std::function<void()>& check, Progress progress) {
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
    progress.Part(0, 0.5).Report(Raw(from), SlotCount<RelRecord>(draft.pages));
    check();
  }
  builder.Finish(check);
  progress.Report(1, 1);
}

}  // namespace

std::string StampIndexFile(const GraphState& state, FileId id, Catalog& catalog) {
  std::string body = "NEXUSIDX";
  Encoder out(body);
  out.Fixed(catalog.database_id);
  out.Fixed(state.epoch);
  out.Fixed(RandomNumber());
  body.resize(kPageBodyBytes);
  catalog.indexes[std::string(FileName(id))] = {state.epoch, Xxh3(body), SaveState(state, id)};
  return body;
}

bool HasStampOf(const File& file, FileId id, const Catalog& catalog) {
  const auto record = catalog.indexes.find(FileName(id));
  if (record == catalog.indexes.end()) return false;
  std::string page(kPageBytes, '\0');
  file.Read(0, page);
  return Xxh3(std::string_view(page).substr(sizeof(PageHeader))) == record->second.checksum;
}

bool HasOlderPagedIndexes(const Catalog& catalog) {
  return std::ranges::any_of(kDerivedFiles, [&](FileId id) {
    const auto record = catalog.indexes.find(FileName(id));
    return record != catalog.indexes.end() && record->second.state.size() >= sizeof(SavedHeader) &&
           Load<SavedHeader>(record->second.state.data()).version < VersionOf(id);
  });
}

std::optional<std::string> OpenPagedIndexes(const DataDirectory& directory, const Catalog& catalog,
                                            const PageFileOpener& open, GraphState& state) {
  std::map<FileId, uint64_t> page_counts;
  std::map<FileId, std::unique_ptr<File>> files;
  for (const FileId id : kDerivedFiles) {
    const auto fault = [&](std::string_view what) {
      return fmt::format("{} is {}", FileName(id), what);
    };
    const std::unique_ptr<File>& file = files[id] = open(id);
    if (!file) return fault("missing");
    if (!HasStampOf(*file, id, catalog)) return fault("stale or damaged");
    Decoder in(catalog.indexes.find(FileName(id))->second.state, kCatalogFile);
    const auto header =
        in.rest().size() < sizeof(SavedHeader) ? SavedHeader{} : in.Fixed<SavedHeader>();
    if (header.version != VersionOf(id)) return fault("of another version");
    if (file->Size() < header.page_count * kPageBytes) return fault("cut short");
    page_counts[id] = header.page_count;
    RestoreState(in, id, state);
  }
  for (const auto& [id, page_count] : page_counts) {
    state.pages.OpenFile(directory, id, std::move(files[id]), page_count, 0);
  }
  return std::nullopt;
}

void RebuildPagedIndexes(const DataDirectory& directory, GraphState& draft, GraphWriter& graph,
                         const std::function<void()>& check, Progress progress) {
  const double share = draft.schema->indexes.empty() ? 1 : 0.5;
  RebuildAdjacency(directory, draft, graph, check, progress.Part(0, share));
  graph.indexes().Rebuild(
      IndexWriters::Scope::kPaged,
      [&] {
        graph.pages().Spill();
        check();
      },
      progress.Part(share, 1));
}

}  // namespace nexus
