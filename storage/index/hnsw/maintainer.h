#pragma once

#include <chrono>
#include <optional>

#include "storage/index/hnsw/editor.h"
#include "storage/index/index_method.h"

namespace nexus::hnsw {

// Keeps one vector index's graph and file up with the commits: see saved_files.h. For one thread.
class Maintainer {
 public:
  using Source = Editor::Source;

  Maintainer(IndexHost& host, std::shared_ptr<Index> index)
      : host_(host), directory_(host.directory()), index_(std::move(index)) {}
  ~Maintainer() { index_->Abandon(); }

  // Loads the file, if there is one that has not been tried. A damaged one is logged and forgotten.
  void LoadIfSaved(const Source& source, const Pause& pause);

  bool has_graph() const { return editor_.has_value(); }
  // About how many entities CatchUp would read.
  uint64_t Backlog(const Source& source) const;

  // Brings the graph to the source's end, building it if there is none. If it fails, there is none.
  void CatchUp(const Source& source, const Pause& pause);

  // Writes the file, if loading the last one would leave enough to link again. Call it after
  // CatchUp, with the same source.
  void SaveIfDue(const Source& source, bool is_closing, const Pause& pause);

 private:
  using Clock = std::chrono::steady_clock;

  void Build(const Source& source, const Pause& pause);
  void Load(const SavedFile& saved, const Source& source, const Pause& pause);
  bool IsSaveDue(bool is_closing) const;
  // Has a checkpoint record the staged file, and gives that its name.
  void Install();

  IndexHost& host_;
  const DataDirectory& directory_;
  const std::shared_ptr<Index> index_;
  std::optional<Editor> editor_;
  Clock::time_point last_change_;
};

}  // namespace nexus::hnsw
