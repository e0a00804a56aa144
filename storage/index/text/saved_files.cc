#include "storage/index/text/saved_files.h"

#include "base/log.h"
#include "storage/index/text/file.h"
#include "storage/index/text/version.h"
#include "storage/index/text/writer.h"

namespace nexus {
namespace {

bool IsTextFile(std::string_view name) {
  return name.ends_with(".idx") && (name.starts_with(fmt::format("{}/fulltext_", kIndexesFolder)) ||
                                    name.starts_with(fmt::format("{}/trigram_", kIndexesFolder)));
}

std::string NameOf(const IndexDefinition& index, const text::Segment& segment) {
  return fmt::format("{}/{}_{}_{:016x}.idx", kIndexesFolder,
                     index.kind == IndexKind::kFullText ? "fulltext" : "trigram", index.id,
                     segment.serial());
}

std::string StateOf(const IndexDefinition& index, const text::Part& part) {
  std::string state;
  Encoder out(state);
  out.Varint(index.id);
  out.Varint(part.segment().serial());
  out.Varint(text::FileBytes(part.segment()));
  text::Doc last = 0;
  for (text::Doc doc = part.NextDead(0); doc != text::kNoDoc; doc = part.NextDead(doc + 1)) {
    out.Varint(doc - std::exchange(last, doc));
  }
  return state;
}

}  // namespace

void SaveTextFiles(const DataDirectory& directory, const GraphState& state, Catalog& catalog,
                   Pacer& pacer) {
  decltype(catalog.indexes) records;
  bool has_written = false;
  for (const IndexDefinition& index : state.schema->indexes) {
    if (!index.is_on_text()) continue;
    const text::Version& version = *state.texts[index.id];
    NEXUS_ASSERT(version.pending.empty());
    std::vector<text::Part> parts = version.parts;
    if (parts.empty()) parts.emplace_back(text::SegmentWriter({}).Finish());
    for (const text::Part& part : parts) {
      const std::string name = NameOf(index, part.segment());
      IndexRecord& record = records[name];
      if (const auto saved = catalog.indexes.find(name); saved != catalog.indexes.end()) {
        record = saved->second;
      } else {
        const std::unique_ptr<File> file = directory.Open(name, OpenMode::kCreate);
        record = {state.epoch, text::WriteSegment(part.segment(), *file, directory.cipher(),
                                                  [&](uint64_t) { pacer.Step(); })};
        file->Sync();
        has_written = true;
      }
      record.state = StateOf(index, part);
    }
  }
  if (has_written) directory.Sync(kIndexesFolder);
  std::erase_if(catalog.indexes, [](const auto& record) { return IsTextFile(record.first); });
  catalog.indexes.merge(records);
}

void RemoveStaleTextFiles(const DataDirectory& directory, const Catalog& catalog) {
  for (const std::string& entry : directory.List(kIndexesFolder)) {
    const std::string name = fmt::format("{}/{}", kIndexesFolder, entry);
    if (IsTextFile(name) && !catalog.indexes.contains(name)) directory.Remove(name);
  }
}

TextFiles::TextFiles(const DataDirectory& directory, const Catalog& catalog,
                     const IndexDefinition& index)
    : cipher_(directory.cipher()) {
  for (const auto& [name, record] : catalog.indexes) {
    if (!IsTextFile(name) || Decoder(record.state, kCatalogFile).Varint() != index.id) continue;
    const std::string path = directory.PathOf(name);
    if (!directory.Exists(name)) throw Error(ErrorCode::kDataDamaged, "{} is missing.", path);
    files_.push_back({path, record, directory.Open(name, OpenMode::kRead)});
  }
}

std::shared_ptr<text::Version> TextFiles::Read() const {
  auto version = std::make_shared<text::Version>();
  for (const Opened& opened : files_) {
    Decoder in(opened.record.state, kCatalogFile);
    in.Varint();
    const text::SavedSegment saved{in.Varint(), in.Varint(),
                                   static_cast<uint32_t>(opened.record.checksum)};
    text::Part part(text::ReadSegment(*opened.file, cipher_, saved, opened.path));
    for (uint64_t doc = 0; !in.at_end(); part.Kill(static_cast<text::Doc>(doc))) {
      doc += in.Varint();
      if (doc >= part.documents().size()) in.Fail("a text index has a wrong record");
    }
    if (part.documents().size() > 0) version->parts.push_back(std::move(part));
  }
  return version;
}

bool LoadTextIndexes(const DataDirectory& directory, const Catalog& catalog, GraphState& state) {
  bool has_rebuilt = false;
  for (const IndexDefinition& index : state.schema->indexes) {
    if (!index.is_on_text()) continue;
    std::shared_ptr<text::Version> version;
    try {
      if (const TextFiles files(directory, catalog, index); !files.empty()) version = files.Read();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kDataDamaged) throw;
      LogWarning(fmt::format("{} Rebuilding the index {}.", error.what(), Quoted(index.name)));
    }
    if (!version) {
      version = BuildTextIndex(state, index, [] {});
      has_rebuilt = true;
    }
    state.texts.Mutable(index.id) = std::move(version);
  }
  return has_rebuilt;
}

}  // namespace nexus
