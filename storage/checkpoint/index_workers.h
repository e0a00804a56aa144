#pragma once

#include "storage/checkpoint/checkpointer.h"
#include "storage/index/index_method.h"

namespace nexus {

// The background workers of a database's indexes, and their way to its commits and checkpoints.
// Each public function is IndexWorker's, for all of them.
class IndexWorkers final : private IndexHost {
 public:
  IndexWorkers();

  // All three must outlive Close.
  void Start(const DataDirectory& directory, GroupCommit& commits, Checkpointer& checkpointer);
  void Notice(const IndexedState& durable);
  bool WriterMustWait(const IndexedState& head);
  void HoldWriter(const IndexedState& head, const Cancellation& cancellation);
  void Stop();
  void Close();

 private:
  const DataDirectory& directory() const override { return *directory_; }
  std::shared_ptr<const IndexedState> Durable() const override { return commits_->durable(); }
  bool IsReadOnly() const override { return commits_->failed(); }
  Pacer MakePacer() const override { return commits_->MakePacer(); }
  void Checkpoint() override { checkpointer_->SaveDurable(); }
  void WithSavedCatalog(const std::function<void(const Catalog&)>& work) override;
  void StoppingAtFailedSync(const std::function<void()>& work) override {
    checkpointer_->StoppingAtFailedSync(work);
  }

  const DataDirectory* directory_ = nullptr;
  GroupCommit* commits_ = nullptr;
  Checkpointer* checkpointer_ = nullptr;
  std::vector<std::unique_ptr<IndexWorker>> workers_;
};

}  // namespace nexus
