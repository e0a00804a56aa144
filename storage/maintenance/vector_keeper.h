#pragma once

#include <chrono>
#include <optional>

#include "storage/index/hnsw/editor.h"
#include "storage/maintenance/checkpointer.h"

namespace nexus {

// Keeps one vector index's graph and file up with the commits: see vector_files.h. For one thread.
class VectorKeeper {
 public:
  using Source = hnsw::Editor::Source;

  VectorKeeper(const DataDirectory& directory, Checkpointer& checkpointer,
               std::shared_ptr<hnsw::Index> index)
      : directory_(directory), checkpointer_(checkpointer), index_(std::move(index)) {}
  ~VectorKeeper() { index_->Abandon(); }

  // How many changes are not linked yet. Empty until the graph is loaded or built.
  std::optional<uint64_t> Backlog(const hnsw::Version& version) const;

  // Brings the graph to the source's end, from the file if that is good. If it fails, the next call
  // starts again.
  void CatchUp(const Source& source, const hnsw::Pause& pause);

  // Writes the file, if loading the last one would leave enough to link again. Call it after
  // CatchUp, with the same source.
  void SaveIfDue(const Source& source, bool is_closing, const hnsw::Pause& pause);

 private:
  using Clock = std::chrono::steady_clock;

  void Open(const Source& source, const hnsw::Pause& pause);
  void Load(const hnsw::SavedFile& saved, const Source& source, const hnsw::Pause& pause);
  bool IsSaveDue(bool is_closing) const;
  // Has a checkpoint record the staged file, and gives that its name.
  void Install();

  const DataDirectory& directory_;
  Checkpointer& checkpointer_;
  const std::shared_ptr<hnsw::Index> index_;
  std::optional<hnsw::Editor> editor_;
  Clock::time_point last_change_;
};

}  // namespace nexus
