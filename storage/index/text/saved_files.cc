#include "storage/index/text/saved_files.h"

#include "base/log.h"
#include "storage/index/stale_files.h"
#include "storage/index/text/file.h"

namespace nexus::text {
namespace {

bool IsFileOf(const SegmentedMethod& method, std::string_view name) {
  return name.starts_with(method.file_prefix()) && name.ends_with(".idx");
}

std::string StateOf(const IndexDefinition& index, const Part& part) {
  std::string state;
  Encoder out(state);
  out.Varint(index.id);
  out.Varint(part.segment().serial());
  out.Varint(FileBytes(part.segment()));
  Doc last = 0;
  for (Doc doc = part.NextDead(0); doc != kNoDoc; doc = part.NextDead(doc + 1)) {
    out.Varint(doc - std::exchange(last, doc));
  }
  return state;
}

}  // namespace

void SegmentedMethod::Save(const IndexedState& state, const DataDirectory& directory,
                           Catalog& catalog, Pacer& pacer) const {
  decltype(catalog.indexes) records;
  bool has_written = false;
  for (const IndexDefinition& index : state.schema->indexes) {
    if (index.kind != kind()) continue;
    const Version& version = *FindVersion(state, index);
    NEXUS_ASSERT(version.pending.empty());
    std::vector<Part> parts = version.parts;
    if (parts.empty()) parts.emplace_back(SegmentWriter({}).Finish());
    for (const Part& part : parts) {
      const std::string name =
          fmt::format("{}{}_{:016x}.idx", file_prefix_, index.id, part.segment().serial());
      IndexRecord& record = records[name];
      if (const auto saved = catalog.indexes.find(name); saved != catalog.indexes.end()) {
        record = saved->second;
      } else {
        const std::unique_ptr<File> file = directory.Open(name, OpenMode::kCreate);
        record = {state.epoch, WriteSegment(part.segment(), *file, directory.cipher(),
                                            [&](uint64_t) { pacer.Step(); })};
        file->Sync();
        has_written = true;
      }
      record.state = StateOf(index, part);
    }
  }
  if (has_written) directory.Sync(kIndexesFolder);
  std::erase_if(catalog.indexes, [&](const auto& record) { return IsFileOf(*this, record.first); });
  catalog.indexes.merge(records);
}

void SegmentedMethod::RemoveStaleFiles(const DataDirectory& directory,
                                       const Catalog& catalog) const {
  RemoveUnrecordedFiles(directory, catalog, file_prefix_, ".idx");
}

SavedFiles::SavedFiles(const SegmentedMethod& method, const DataDirectory& directory,
                       const Catalog& catalog, const IndexDefinition& index)
    : cipher_(directory.cipher()) {
  for (const auto& [name, record] : catalog.indexes) {
    if (!IsFileOf(method, name) || Decoder(record.state, kCatalogFile).Varint() != index.id)
      continue;
    const std::string path = directory.PathOf(name);
    if (!directory.Exists(name)) throw Error(ErrorCode::kDataDamaged, "{} is missing.", path);
    files_.push_back({path, record, directory.Open(name, OpenMode::kRead)});
  }
}

std::shared_ptr<Version> SavedFiles::Read() const {
  auto version = std::make_shared<Version>();
  for (const Opened& opened : files_) {
    Decoder in(opened.record.state, kCatalogFile);
    in.Varint();
    const SavedSegment saved{in.Varint(), in.Varint(),
                             static_cast<uint32_t>(opened.record.checksum)};
    Part part(ReadSegment(*opened.file, cipher_, saved, opened.path));
    for (uint64_t doc = 0; !in.at_end(); part.Kill(static_cast<Doc>(doc))) {
      doc += in.Varint();
      if (doc >= part.documents().size()) in.Fail("a text index has a wrong record");
    }
    if (part.documents().size() > 0) version->parts.push_back(std::move(part));
  }
  return version;
}

bool SegmentedMethod::Load(const DataDirectory& directory, const Catalog& catalog,
                           IndexedState& state) const {
  bool has_rebuilt = false;
  for (const IndexDefinition& index : state.schema->indexes) {
    if (index.kind != kind()) continue;
    std::shared_ptr<Version> version;
    try {
      if (const SavedFiles files(*this, directory, catalog, index); !files.empty())
        version = files.Read();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kDataDamaged) throw;
      LogWarning(fmt::format("{} Rebuilding the index {}.", error.what(), Quoted(index.name)));
    }
    if (!version) {
      version = Build(state, index, [] {});
      has_rebuilt = true;
    }
    state.kinds.Mutable<Versions>(kind()).Mutable(index.id) = std::move(version);
  }
  return has_rebuilt;
}

}  // namespace nexus::text
