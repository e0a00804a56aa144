#pragma once

#include <array>
#include <condition_variable>
#include <deque>
#include <optional>
#include <string>

#include "base/mutex.h"
#include "base/scheduler/cancellation.h"
#include "storage/index/hnsw/graph.h"

namespace nexus::hnsw {

// A file that holds the graph as of one watermark.
struct SavedFile {
  Position position = 0;
  Epoch epoch{};
  uint64_t checksum = 0;
};

struct Counts {
  uint64_t vectors = 0;
  uint64_t tombstones = 0;
  uint64_t memory_bytes = 0;
};

struct Status {
  bool is_online = false;  // Until it is, searches scan the stores.
  uint64_t pending = 0;    // Changes that searches must still read from the stores.
  double share_done = 0;   // Of the work under way, from 0 to 1.
  Counts counts;
};

// What the searches of one vector index share with the thread that keeps its graph: see version.h.
// Thread-safe.
class Index {
 public:
  // While it lives, no slot that a search can come to is given to another entry.
  class Reading {
   public:
    Reading(Index& index, Position end);
    Reading(const Reading&) = delete;
    Reading& operator=(const Reading&) = delete;
    ~Reading();

    // Null if there is none for a state with that end.
    const Graph* graph() const { return graph_.get(); }
    Position watermark() const { return watermark_; }

   private:
    Index& index_;
    std::shared_ptr<const Graph> graph_;
    Position watermark_ = 0;
    size_t period_ = 0;
  };

  // `file` is what the catalog has for it.
  Index(std::string file_name, Epoch created, std::optional<SavedFile> file = {})
      : file_name_(std::move(file_name)), created_(created), file_(file) {}

  // Within the data directory.
  const std::string& file_name() const { return file_name_; }
  Epoch created() const { return created_; }

  Status StatusAt(Position end) const;
  // Returns whether, by the deadline, the graph has come to `position` or never will.
  bool Await(Position position, Cancellation::Clock::time_point deadline,
             const Cancellation& cancellation) const;

  // Every version is registered, so that the graph keeps what it needs.
  void Register(const std::shared_ptr<const Version>& version);
  // The log before this may be forgotten.
  Position oldest_needed() const;
  // The newest file that a checkpoint of a state with that end can record.
  std::optional<SavedFile> FileFor(Position end) const;

  // The rest is for the thread that keeps the graph.

  // The least end of any live version. It also lets go of what only lesser ones needed.
  Position OldestLiveEnd();
  // `graph` has all the entries of the last one, unless it `is_new`.
  void Publish(std::shared_ptr<const Graph> graph, Position watermark, bool is_new, Counts counts);
  void set_share_done(double share) { share_done_ = share; }
  // No more will be published, and its files may go.
  void Abandon();

  // As in RCU, a grace period ends when all searches that began before it have. The last one
  // must have ended.
  void BeginGracePeriod();
  // Returns whether it has ended by then.
  bool AwaitGracePeriod(std::chrono::milliseconds patience);

  // A file is staged from when it is whole until the catalog has it.
  std::optional<SavedFile> file() const;
  std::optional<SavedFile> staged_file() const;
  void SetFiles(std::optional<SavedFile> file, std::optional<SavedFile> staged);

 private:
  struct Generation {
    bool Serves(Position end) const { return graph && watermarks.front() <= end; }

    std::shared_ptr<const Graph> graph;
    std::deque<Position> watermarks;  // Ascending.
  };

  const std::string file_name_;
  const Epoch created_;
  std::atomic<double> share_done_ = 0;

  mutable Mutex mutex_;
  mutable std::condition_variable changed_;
  Generation current_ ABSL_GUARDED_BY(mutex_);
  Generation previous_
      ABSL_GUARDED_BY(mutex_);  // For snapshots from before the graph was last made anew.
  Counts counts_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::weak_ptr<const Version>> versions_ ABSL_GUARDED_BY(mutex_);
  size_t period_ ABSL_GUARDED_BY(mutex_) = 0;
  std::array<size_t, 2> readers_ ABSL_GUARDED_BY(mutex_){};  // By the period in which they began.
  std::optional<SavedFile> file_ ABSL_GUARDED_BY(mutex_);
  std::optional<SavedFile> staged_file_ ABSL_GUARDED_BY(mutex_);
  bool is_abandoned_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace nexus::hnsw
