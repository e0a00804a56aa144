#pragma once

#include <chrono>
#include <optional>

#include "storage/checkpoint/checkpointer.h"
#include "storage/index/hnsw/editor.h"

namespace nexus {

// Keeps one vector index's graph and file up with the commits: see vector_files.h. For one thread.
class VectorKeeper {
 public:
  using Source = hnsw::Editor::Source;

  VectorKeeper(const DataDirectory& directory, Checkpointer& checkpointer,
               std::shared_ptr<hnsw::Index> index)
      : directory_(directory), checkpointer_(checkpointer), index_(std::move(index)) {}
  ~VectorKeeper() { index_->Abandon(); }

  // Loads the file, if there is one that has not been tried. A damaged one is logged and forgotten.
  void LoadIfSaved(const Source& source, const hnsw::Pause& pause);

  bool has_graph() const { return editor_.has_value(); }
  // About how many entities CatchUp would read.
  uint64_t Backlog(const Source& source) const;

  // Brings the graph to the source's end, building it if there is none. If it fails, there is none.
  void CatchUp(const Source& source, const hnsw::Pause& pause);

  // Writes the file, if loading the last one would leave enough to link again. Call it after
  // CatchUp, with the same source.
  void SaveIfDue(const Source& source, bool is_closing, const hnsw::Pause& pause);

 private:
  using Clock = std::chrono::steady_clock;

  void Build(const Source& source, const hnsw::Pause& pause);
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
