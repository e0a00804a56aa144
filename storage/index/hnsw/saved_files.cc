#include "storage/index/hnsw/saved_files.h"

#include "storage/index/hnsw/file.h"
#include "storage/index/hnsw/index.h"

namespace nexus::hnsw {

// A record's state is varints: the index's id, then each id of the tail less the one before it.
void RecordVectorFiles(const IndexedState& state, Catalog& catalog) {
  std::erase_if(catalog.indexes, [](const auto& record) { return IsVectorFile(record.first); });
  for (const IndexDefinition& index : state.schema->indexes) {
    if (index.kind != IndexKind::kVector) continue;
    const Version& version = VersionOf(state, index);
    const std::optional<SavedFile> file = version.index()->FileFor(version.end());
    if (!file) continue;
    IndexRecord& record =
        catalog.indexes[version.index()->file_name()] = {file->epoch, file->checksum};
    Encoder out(record.state);
    out.Varint(index.id);
    uint64_t last = 0;
    for (const uint64_t id : version.DistinctSince(file->position)) {
      out.Varint(id - std::exchange(last, id));
    }
  }
}

Versions VersionsInCatalog(const Catalog& catalog) {
  Versions versions;
  const std::vector<IndexDefinition>& indexes = catalog.schema.indexes;
  for (const auto& [name, record] : catalog.indexes) {
    if (!IsVectorFile(name)) continue;
    Decoder in(record.state, kCatalogFile);
    const auto index = std::ranges::find(indexes, in.Varint(), &IndexDefinition::id);
    if (index == indexes.end() || index->kind != IndexKind::kVector) continue;
    const SavedFile file{0, record.epoch, record.checksum};
    Version& version = versions.Attach(index->id, std::make_shared<Index>(name, Epoch{0}, file));
    for (uint64_t id = 0; !in.at_end();) version.Append(id += in.Varint());
  }
  for (const IndexDefinition& index : indexes) {
    if (index.kind != IndexKind::kVector || versions.by_index_id[index.id]) continue;
    const std::string name = versions.ChooseFileName(catalog.schema, index.target);
    versions.Attach(index.id, std::make_shared<Index>(name, Epoch{0}));
  }
  return versions;
}

std::string StagedName(std::string_view name) { return std::string(name) + ".new"; }

std::pair<std::string, std::unique_ptr<File>> OpenVectorFile(const DataDirectory& directory,
                                                             const std::string& name,
                                                             uint64_t checksum) {
  if (const std::string staged = StagedName(name); directory.Exists(staged)) {
    try {
      std::unique_ptr<File> file = directory.Open(staged, OpenMode::kRead);
      ReadHeader(*file, directory.cipher(), checksum, staged);
      return {staged, std::move(file)};
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kDataDamaged) throw;
    }
  }
  if (!directory.Exists(name)) {
    throw Error(ErrorCode::kDataDamaged, "{} is missing.", directory.PathOf(name).string());
  }
  return {name, directory.Open(name, OpenMode::kRead)};
}

bool IsVectorFile(std::string_view name) {
  return name.starts_with(fmt::format("{}/hnsw_", kIndexesFolder));
}

}  // namespace nexus::hnsw
