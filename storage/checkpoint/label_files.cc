#include "storage/checkpoint/label_files.h"

#include <absl/container/flat_hash_set.h>

#include "base/checksum.h"
#include "base/log.h"
#include "storage/index/stale_files.h"
#include "storage/store/node_labels.h"

namespace nexus {
namespace {

constexpr uint32_t kLabelsPerSharedFile = 256;
constexpr std::string_view kOwnLabelFilePrefix = "indexes/label_";
constexpr std::string_view kOwnLabelFileSuffix = ".bitmap";

std::string OwnLabelFileName(uint32_t label) {
  return fmt::format("{}{}{}", kOwnLabelFilePrefix, label, kOwnLabelFileSuffix);
}

std::string SerializeLabels(const LabelIndex& labels, LabelRange range) {
  if (!range.shares_file()) {
    return labels[range.first] ? labels[range.first]->Serialize() : LabelSet().Serialize();
  }
  std::string bytes;
  Encoder out(bytes);
  for (uint32_t label = range.first; label < range.end; ++label) {
    if (!labels[label] || labels[label]->size() == 0) continue;
    out.Varint(label);
    out.Text(labels[label]->Serialize());
  }
  return bytes;
}

}  // namespace

std::string LabelFileName(uint32_t label) {
  if (label < kInlineLabels) return OwnLabelFileName(label);
  return fmt::format("{}/labels_{}.bitmaps", kIndexesFolder, label / kLabelsPerSharedFile);
}

std::vector<LabelRange> LabelsByFile(uint32_t label_count) {
  std::vector<LabelRange> ranges;
  for (uint32_t first = 0; first < label_count; first = ranges.back().end) {
    const uint32_t end = RoundUp(first + 1, first < kInlineLabels ? 1 : kLabelsPerSharedFile);
    ranges.push_back({first, std::min(end, label_count)});
  }
  return ranges;
}

bool ReadLabelFile(const DataDirectory& directory, const Catalog& catalog, LabelRange range,
                   LabelIndex& labels) {
  const std::string name = LabelFileName(range.first);
  const auto record = catalog.indexes.find(name);
  if (record == catalog.indexes.end() || !directory.Exists(name)) return false;
  const std::unique_ptr<File> file = directory.Open(name, OpenMode::kRead);
  std::optional<std::string> bytes(std::in_place, file->Size(), '\0');
  file->Read(0, *bytes);
  if (directory.cipher().enabled()) bytes = Unseal(directory.cipher().key(), *bytes, name);
  if (!bytes || Xxh3(*bytes) != record->second.checksum) return false;

  const auto take = [&](uint64_t label, std::string_view bitmap) {
    std::optional<LabelSet> set = LabelSet::Parse(bitmap);
    if (!set || label < range.first || label >= range.end) return false;
    labels.Mutable(label) = std::make_shared<LabelSet>(*std::move(set));
    return true;
  };
  if (!range.shares_file()) return take(range.first, *bytes);
  for (uint32_t label = range.first; label < range.end; ++label) {
    labels.Mutable(label) = std::make_shared<LabelSet>();
  }
  for (Decoder in(*bytes, name); !in.at_end();) {
    if (const uint64_t label = in.Varint(); !take(label, in.Text())) return false;
  }
  return true;
}

LabelFiles ChangedLabelFiles(const GraphState& state, const LabelIndex& saved, Catalog& catalog) {
  LabelFiles files;
  for (const LabelRange range : LabelsByFile(state.Names(NameKind::kLabel).size())) {
    std::string name = LabelFileName(range.first);
    bool has_changed = !catalog.indexes.contains(name);
    for (uint32_t label = range.first; label < range.end; ++label) {
      has_changed |= state.labels[label] != saved[label];
    }
    if (!has_changed) continue;
    std::string bytes = SerializeLabels(state.labels, range);
    catalog.indexes[name] = {state.epoch, Xxh3(bytes)};
    files.emplace_back(std::move(name), std::move(bytes));
  }
  return files;
}

// In place: a torn file fails its checksum and is rebuilt.
void WriteLabelFiles(const DataDirectory& directory, const LabelFiles& files) {
  for (const auto& [name, bytes] : files) {
    const std::unique_ptr<File> file = directory.Open(name, OpenMode::kCreate);
    if (const std::string sealed = directory.cipher().Seal(bytes, name); !sealed.empty()) {
      file->Write(0, sealed);
    }
    file->Sync();
  }
  if (!files.empty()) directory.Sync(kIndexesFolder);
}

void RemoveStaleLabelFiles(const DataDirectory& directory, const Catalog& catalog) {
  RemoveUnrecordedFiles(directory, catalog, kOwnLabelFilePrefix, kOwnLabelFileSuffix);
}

bool LoadLabels(const DataDirectory& directory, Catalog& catalog, GraphState& state) {
  absl::flat_hash_set<LabelId> lost;
  for (const LabelRange range : LabelsByFile(state.Names(NameKind::kLabel).size())) {
    if (ReadLabelFile(directory, catalog, range, state.labels)) continue;
    if (const std::string name = LabelFileName(range.first); catalog.indexes.erase(name) > 0) {
      LogWarning(fmt::format("{} is missing, stale or damaged. Rebuilding it.", name));
    }
    for (uint32_t label = range.first; label < range.end; ++label) {
      lost.insert(LabelId{label});
      catalog.indexes.erase(OwnLabelFileName(label));  // From format version 1.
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
