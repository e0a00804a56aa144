#include "storage/checkpoint/label_files.h"

#include <absl/container/flat_hash_set.h>

#include "base/checksum.h"
#include "base/log.h"
#include "storage/store/node_labels.h"

namespace nexus {

std::string LabelFileName(uint32_t label) {
  return fmt::format("{}/label_{}.bitmap", kIndexesFolder, label);
}

std::optional<LabelSet> ReadLabelFile(const DataDirectory& directory, const Catalog& catalog,
                                      uint32_t label) {
  const std::string name = LabelFileName(label);
  const auto record = catalog.indexes.find(name);
  if (record == catalog.indexes.end() || !directory.Exists(name)) return std::nullopt;
  const std::unique_ptr<File> file = directory.Open(name, OpenMode::kRead);
  std::string bytes(file->Size(), '\0');
  file->Read(0, bytes);
  if (directory.cipher().enabled()) {
    bytes = Unseal(directory.cipher().key(), bytes, name).value_or("");
  }
  if (Xxh3(bytes) != record->second.checksum) return std::nullopt;
  return LabelSet::Parse(bytes);
}

LabelFiles ChangedLabelFiles(const GraphState& state, const LabelIndex& saved, Catalog& catalog) {
  LabelFiles files;
  for (uint32_t label = 0; label < state.Names(NameKind::kLabel).size(); ++label) {
    std::string name = LabelFileName(label);
    const auto& set = state.labels[label];
    if (set == saved[label] && catalog.indexes.contains(name)) continue;
    std::string bytes = set ? set->Serialize() : LabelSet().Serialize();
    catalog.indexes[name] = {state.epoch, Xxh3(bytes)};
    files.emplace_back(std::move(name), std::move(bytes));
  }
  return files;
}

// In place: a torn file fails its checksum and is rebuilt.
void WriteLabelFiles(const DataDirectory& directory, const LabelFiles& files) {
  for (const auto& [name, bytes] : files) {
    const std::unique_ptr<File> file = directory.Open(name, OpenMode::kCreate);
    file->Write(0, directory.cipher().Seal(bytes, name));
    file->Sync();
  }
  if (!files.empty()) directory.Sync(kIndexesFolder);
}

bool LoadLabels(const DataDirectory& directory, Catalog& catalog, GraphState& state) {
  absl::flat_hash_set<LabelId> lost;
  for (uint32_t label = 0; label < state.Names(NameKind::kLabel).size(); ++label) {
    const std::string name = LabelFileName(label);
    if (std::optional<LabelSet> set = ReadLabelFile(directory, catalog, label)) {
      state.labels.Mutable(label) = std::make_shared<LabelSet>(std::move(*set));
    } else {
      if (catalog.indexes.erase(name) > 0) {
        LogWarning(fmt::format("{} is missing, stale or damaged. Rebuilding it.", name));
      }
      lost.insert(LabelId{label});
    }
  }
  if (lost.empty()) return false;
  RebuildLabels(state, [&](LabelId label) { return lost.contains(label); });
  return true;
}

void RebuildLabels(GraphState& state, absl::FunctionRef<bool(LabelId)> wanted) {
  for (uint32_t label = 0; label < state.Names(NameKind::kLabel).size(); ++label) {
    if (wanted(LabelId{label})) state.labels.Mutable(label) = std::make_shared<LabelSet>();
  }
  ScanRecords<NodeRecord>(state.pages, 0, [&](uint64_t slot, const NodeRecord& record) {
    for (const LabelId label : ReadLabels(state.pages, record)) {
      if (wanted(label)) Unshare(state.labels.Mutable(Raw(label))).Add(NodeId{slot});
    }
    return true;
  });
}

}  // namespace nexus
