#include "storage/index/hnsw/maintainer.h"

#include "base/log.h"
#include "storage/index/hnsw/saved_files.h"

namespace nexus::hnsw {

void Maintainer::LoadIfSaved(const Source& source, const Pause& pause) {
  // After a failure, searches are using a graph that is later than the file's.
  const std::optional<SavedFile> saved = index_->file();
  if (!saved || source.version.status().is_online) return;
  try {
    Load(*saved, source, pause);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::kDataDamaged && error.code() != ErrorCode::kIoError) throw;
    LogWarning(fmt::format("{} Rebuilding the vector index {}; its searches scan meanwhile.",
                           error.what(), Quoted(source.definition.name)));
    index_->SetFiles({}, {});
  }
}

uint64_t Maintainer::Backlog(const Source& source) const {
  if (editor_) return source.version.end() - editor_->watermark();
  const SchemaTarget& target = source.definition.target;
  if (target.entity == EntityKind::kRelationship) return SlotCount<RelRecord>(source.state.pages);
  const auto& members = source.state.labels[target.label_or_type];
  return members ? members->size() : 0;
}

void Maintainer::CatchUp(const Source& source, const Pause& pause) {
  try {
    if (!editor_) Build(source, pause);
    if (editor_->watermark() < source.version.end()) last_change_ = Clock::now();
    editor_->Advance(source, pause);
  } catch (...) {
    editor_.reset();
    throw;
  }
}

void Maintainer::Build(const Source& source, const Pause& pause) {
  const Clock::time_point start = Clock::now();
  editor_.emplace(source, pause);
  LogInfo(fmt::format("Built the vector index {}: {} vectors in {:.1f} s.",
                      Quoted(source.definition.name), editor_->size(),
                      std::chrono::duration<double>(Clock::now() - start).count()));
}

void Maintainer::Load(const SavedFile& saved, const Source& source, const Pause& pause) {
  const auto [name, file] = OpenVectorFile(directory_, index_->file_name(), saved.checksum);
  Contents contents =
      ReadFile(*file, directory_.cipher(), saved.checksum, directory_.PathOf(name).string(), pause);
  if (name != index_->file_name()) index_->SetFiles({}, saved);
  LogInfo(fmt::format("Loaded the vector index {}: {} entries, and {} changes to link.",
                      Quoted(source.definition.name), contents.graph->slot_count(),
                      source.version.DistinctSince(saved.position).size()));
  editor_.emplace(*index_, std::move(contents), saved.position);
}

// Linking a vector again takes about a hundred times as long as writing it.
bool Maintainer::IsSaveDue(bool is_closing) const {
  constexpr uint64_t kFewChanges = 1024;
  constexpr std::chrono::seconds kLull{2};
  const std::optional<SavedFile> file = index_->file();
  if (!file) return true;
  const uint64_t changes = editor_->watermark() - file->position;
  if (is_closing) return changes * 100 > editor_->size();
  const bool is_quiet = Clock::now() - last_change_ >= kLull;
  return changes >= kFewChanges && changes * (is_quiet ? 16 : 2) > editor_->size();
}

void Maintainer::SaveIfDue(const Source& source, bool is_closing, const Pause& pause) {
  if (index_->staged_file()) Install();
  if (index_->staged_file() || !IsSaveDue(is_closing)) return;
  SavedFile staged{editor_->watermark(), source.state.epoch};
  host_.StoppingAtFailedSync([&] {
    const std::string name = StagedName(index_->file_name());
    const Path temporary = directory_.WriteTemporary(name, [&](File& file) {
      staged.checksum = WriteFile(file, directory_.cipher(), editor_->contents(), source.state,
                                  source.definition, pause);
    });
    directory_.RenameDurably(temporary, name);
  });
  index_->SetFiles(index_->file(), staged);
  Install();
}

void Maintainer::Install() {
  host_.Checkpoint();
  host_.WithSavedCatalog([&](const Catalog& catalog) {
    const std::string& name = index_->file_name();
    const SavedFile staged = index_->staged_file().value();
    const auto record = catalog.indexes.find(name);
    if (record == catalog.indexes.end() || record->second.checksum != staged.checksum) return;
    host_.StoppingAtFailedSync([&] { directory_.RenameDurably(StagedName(name), name); });
    index_->SetFiles(staged, {});
  });
}

}  // namespace nexus::hnsw
