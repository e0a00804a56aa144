#include "base/scheduler/background_task.h"
#include "storage/index/text/method.h"

namespace nexus::text {
namespace {

// Runs the large merges, which commits leave as jobs.
class MergeWorker final : public IndexWorker {
 public:
  explicit MergeWorker(IndexKind kind) : kind_(kind) {}

  void Start(IndexHost& host) override {
    task_.Start(std::chrono::seconds(1), [&](const Cancellation& cancellation) {
      for (;;) {
        const std::shared_ptr<MergeJob> job = FindJob(*host.Durable());
        if (!job) return;
        Pacer pacer = host.MakePacer();
        job->Run(CheckingTick([&] {
          cancellation.Check();
          pacer.Step();
        }));
      }
    });
  }

  void Notice(const IndexedState& durable) override {
    if (FindJob(durable)) task_.Wake();
  }

  void Stop() override { task_.Stop(); }

 private:
  // Null if none waits.
  std::shared_ptr<MergeJob> FindJob(const IndexedState& state) const {
    std::shared_ptr<MergeJob> job;
    state.ForEachIndex(kind_, [&](const IndexDefinition& index) {
      const Version& version = *FindVersion(state, index);
      if (!job && !version.has_merged()) job = version.merge;
    });
    return job;
  }

  const IndexKind kind_;
  BackgroundTask task_;
};

}  // namespace

std::unique_ptr<IndexWorker> SegmentedMethod::NewWorker() const {
  return std::make_unique<MergeWorker>(kind());
}

}  // namespace nexus::text
