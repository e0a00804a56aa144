#include "storage/index/hnsw/maintainer.h"

#include "base/log.h"
#include "storage/index/hnsw/saved_files.h"

namespace nexus {

void VectorKeeper::LoadIfSaved(const Source& source, const hnsw::Pause& pause) {
  // After a failure, searches are using a graph that is later than the file's.
  const std::optional<hnsw::SavedFile> saved = index_->file();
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

uint64_t VectorKeeper::Backlog(const Source& source) const {
  if (editor_) return source.version.end() - editor_->stop();
  const SchemaTarget& target = source.definition.target;
  if (target.entity == EntityKind::kRelationship) return SlotCount<RelRecord>(source.state.pages);
  const auto& members = source.state.labels[target.label_or_type];
  return members ? members->size() : 0;
}

void VectorKeeper::CatchUp(const Source& source, const hnsw::Pause& pause) {
  try {
    if (!editor_) Build(source, pause);
    if (editor_->stop() < source.version.end()) last_change_ = Clock::now();
    editor_->Advance(source, pause);
  } catch (...) {
    editor_.reset();
    throw;
  }
}

void VectorKeeper::Build(const Source& source, const hnsw::Pause& pause) {
  const Clock::time_point start = Clock::now();
  editor_.emplace(source, pause);
  LogInfo(fmt::format("Built the vector index {}: {} vectors in {:.1f} s.",
                      Quoted(source.definition.name), editor_->size(),
                      std::chrono::duration<double>(Clock::now() - start).count()));
}

void VectorKeeper::Load(const hnsw::SavedFile& saved, const Source& source,
                        const hnsw::Pause& pause) {
  const auto [name, file] = OpenVectorFile(directory_, index_->file_name(), saved.checksum);
  hnsw::Contents contents = hnsw::ReadFile(*file, directory_.cipher(), saved.checksum,
                                           directory_.PathOf(name).string(), pause);
  if (name != index_->file_name()) index_->SetFiles({}, saved);
  LogInfo(fmt::format("Loaded the vector index {}: {} entries, and {} changes to link.",
                      Quoted(source.definition.name), contents.graph->slot_count(),
                      source.version.DistinctSince(saved.position).size()));
  editor_.emplace(*index_, std::move(contents), saved.position);
}

// Linking a vector again takes about a hundred times as long as writing it.
bool VectorKeeper::IsSaveDue(bool is_closing) const {
  constexpr uint64_t kFewChanges = 1024;
  constexpr std::chrono::seconds kLull{2};
  const std::optional<hnsw::SavedFile> file = index_->file();
  if (!file) return true;
  const uint64_t changes = editor_->stop() - file->position;
  if (is_closing) return changes * 100 > editor_->size();
  const bool is_quiet = Clock::now() - last_change_ >= kLull;
  return changes >= kFewChanges && changes * (is_quiet ? 16 : 2) > editor_->size();
}

void VectorKeeper::SaveIfDue(const Source& source, bool is_closing, const hnsw::Pause& pause) {
  if (index_->staged_file()) Install();
  if (index_->staged_file() || !IsSaveDue(is_closing)) return;
  hnsw::SavedFile staged{editor_->stop(), source.state.epoch};
  checkpointer_.StoppingAtFailedSync([&] {
    const std::string name = StagedName(index_->file_name());
    const Path temporary = directory_.WriteTemporary(name, [&](File& file) {
      staged.checksum = hnsw::WriteFile(file, directory_.cipher(), editor_->contents(),
                                        source.state, source.definition, pause);
    });
    directory_.RenameDurably(temporary, name);
  });
  index_->SetFiles(index_->file(), staged);
  Install();
}

void VectorKeeper::Install() {
  checkpointer_.SaveDurable();
  checkpointer_.WhileAtRest(Cancellation::Never(), [&](const SavedGraph& saved) {
    const std::string& name = index_->file_name();
    const hnsw::SavedFile staged = index_->staged_file().value();
    const auto record = saved.catalog.indexes.find(name);
    if (record == saved.catalog.indexes.end() || record->second.checksum != staged.checksum) return;
    checkpointer_.StoppingAtFailedSync([&] { directory_.RenameDurably(StagedName(name), name); });
    index_->SetFiles(staged, {});
  });
}

}  // namespace nexus
