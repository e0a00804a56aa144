#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "base/mutex.h"
#include "base/scheduler/progress.h"
#include "storage/catalog/dictionary.h"
#include "storage/schema/schema.h"

namespace nexus {

// A compaction, a reindexing, or the building of one index or constraint. Thread-safe.
class UpkeepJob {
 public:
  enum class Kind : uint8_t { kCompaction, kReindexing, kIndexBuild, kConstraintBuild };

  struct Subject {
    Kind kind{};
    std::string name;  // Of the index or constraint.
    std::optional<IndexDefinition> index;
    std::optional<ConstraintDefinition> constraint;
    std::array<Dictionary, kNameKinds.size()> names;  // What the ids in those two mean.
  };

  explicit UpkeepJob(Subject subject) : subject_(std::move(subject)) {}

  const Subject& subject() const { return subject_; }
  double share_done() const { return share_done_.load(std::memory_order_relaxed); }
  Progress progress() { return Progress(share_done_); }

  bool is_running() const { return stage_ == Stage::kRunning; }
  // Returns whether it was running. If so, it will fail.
  bool Cancel() { return Move(Stage::kRunning, Stage::kCancelled); }
  // For a build that waits for its transaction's commit. It cannot be cancelled meanwhile.
  void Pause() { Move(Stage::kRunning, Stage::kPaused); }
  void Resume() { Move(Stage::kPaused, Stage::kRunning); }
  void ThrowIfCancelled() const;

 private:
  enum class Stage : uint8_t { kRunning, kPaused, kCancelled };

  bool Move(Stage from, Stage to) { return stage_.compare_exchange_strong(from, to); }

  const Subject subject_;
  std::atomic<double> share_done_ = 0;
  std::atomic<Stage> stage_ = Stage::kRunning;
};

// "compaction", "reindexing", "index build" or "constraint build".
std::string_view KindName(UpkeepJob::Kind kind);

// The jobs of one database. Thread-safe.
class UpkeepJobs {
 public:
  // The job ends when its owner lets go of it.
  std::shared_ptr<UpkeepJob> Begin(UpkeepJob::Subject subject);
  // The oldest first.
  std::vector<std::shared_ptr<UpkeepJob>> ListRunning() const;

 private:
  mutable Mutex mutex_;
  std::vector<std::weak_ptr<UpkeepJob>> jobs_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus
