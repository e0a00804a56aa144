#include "storage/graph/upkeep_jobs.h"

#include "base/error.h"

namespace nexus {

void UpkeepJob::ThrowIfCancelled() const {
  if (stage_ != Stage::kCancelled) return;
  throw Error(ErrorCode::kCancelled, "{} was dropped while it was being built.",
              Quoted(subject_.name));
}

std::string_view KindName(UpkeepJob::Kind kind) {
  constexpr std::array kNames = {"compaction", "reindexing", "index build", "constraint build"};
  return kNames[Raw(kind)];
}

std::shared_ptr<UpkeepJob> UpkeepJobs::Begin(UpkeepJob::Subject subject) {
  auto job = std::make_shared<UpkeepJob>(std::move(subject));
  const MutexLock lock(mutex_);
  std::erase_if(jobs_, [](const auto& other) { return other.expired(); });
  jobs_.push_back(job);
  return job;
}

std::vector<std::shared_ptr<UpkeepJob>> UpkeepJobs::ListRunning() const {
  std::vector<std::shared_ptr<UpkeepJob>> running;
  const MutexLock lock(mutex_);
  for (const std::weak_ptr<UpkeepJob>& listed : jobs_) {
    if (auto job = listed.lock(); job && job->is_running()) running.push_back(std::move(job));
  }
  return running;
}

}  // namespace nexus
