#include "storage/checkpoint/index_workers.h"

namespace nexus {

IndexWorkers::IndexWorkers() {
  for (const IndexMethod* method : IndexMethods()) {
    if (auto worker = method->NewWorker()) workers_.push_back(std::move(worker));
  }
}

void IndexWorkers::Start(const DataDirectory& directory, GroupCommit& commits,
                         Checkpointer& checkpointer) {
  directory_ = &directory;
  commits_ = &commits;
  checkpointer_ = &checkpointer;
  for (const auto& worker : workers_) worker->Start(*this);
}

void IndexWorkers::Notice(const IndexedState& durable) {
  for (const auto& worker : workers_) worker->Notice(durable);
}

bool IndexWorkers::WriterMustWait(const IndexedState& head) {
  return std::ranges::any_of(workers_,
                             [&](const auto& worker) { return worker->WriterMustWait(head); });
}

void IndexWorkers::HoldWriter(const IndexedState& head, const Cancellation& cancellation) {
  for (const auto& worker : workers_) worker->HoldWriter(head, cancellation);
}

void IndexWorkers::Stop() {
  for (const auto& worker : workers_) worker->Stop();
}

void IndexWorkers::Close() {
  for (const auto& worker : workers_) worker->Close();
}

void IndexWorkers::WithSavedCatalog(const std::function<void(const Catalog&)>& work) {
  checkpointer_->WithoutCheckpoints(Cancellation::Never(),
                                    [&](const SavedGraph& saved) { work(saved.catalog); });
}

}  // namespace nexus
