#include "storage/index/text/method.h"

namespace nexus::text {
namespace {

// Notes the entities that change, and indexes them all at the end.
class Writer final : public IndexWriter {
 public:
  Writer(const SegmentedMethod& method, IndexDraft& draft) : method_(method), draft_(draft) {}

  void Build(IndexDefinition& index, CheckForStop check) override {
    method_.RequireKnownOptions(index);
    Rebuild(index, check);
  }
  void Rebuild(const IndexDefinition& index, CheckForStop check) override {
    std::shared_ptr<Version> built =
        method_.Build(draft_.state, index, check, draft_.max_batch_bytes, draft_.progress);
    Mutable(index) = std::move(built);
  }
  void Drop(const IndexDefinition& index) override { Mutable(index) = nullptr; }
  void TakeOver(const IndexDefinition& index, IndexDraft& fork) override {
    Mutable(index) = fork.state.kinds.Get<Versions>(index.kind)[index.id];
  }

  void Before(const IndexDefinition& index, const StoredEntity& entity) override {
    if (!entity.IsIn(index.target)) return;
    std::vector<uint64_t>& pending = Unshare(Mutable(index)).pending;
    if (!pending.empty() && pending.back() == entity.id()) return;
    pending.push_back(entity.id());
    ++noted_;
  }
  void After(const IndexDefinition& index, const StoredEntity& entity) override {
    Before(index, entity);
  }

  uint64_t memory_bytes() const override { return noted_ * sizeof(uint64_t); }

  // It also takes in the merges that the worker has finished.
  std::optional<uint64_t> Finish(CheckForStop check) override {
    bool has_grown = false;
    draft_.state.ForEachIndex(method_.kind(), [&](const IndexDefinition& index) {
      const Version& version = *FindVersion(draft_.state, index);
      if (version.pending.empty() && !version.has_merged()) return;
      Version& own = Unshare(Mutable(index));
      const uint64_t bytes_before = own.bytes();
      Flush(own, draft_.state.pages, index, method_.make_builder(), LargeMerges::kLeaveAsJob,
            draft_.max_batch_bytes, CheckingTick(check));
      has_grown |= own.bytes() > bytes_before;
    });
    noted_ = 0;
    return has_grown ? std::optional<uint64_t>(0) : std::nullopt;
  }

 private:
  std::shared_ptr<Version>& Mutable(const IndexDefinition& index) {
    return draft_.state.kinds.Mutable<Versions>(index.kind).Mutable(index.id);
  }

  const SegmentedMethod& method_;
  IndexDraft& draft_;
  uint64_t noted_ = 0;
};

}  // namespace

std::unique_ptr<IndexWriter> SegmentedMethod::NewWriter(IndexDraft& draft) const {
  return std::make_unique<Writer>(*this, draft);
}

std::shared_ptr<Version> SegmentedMethod::Build(const EntityReader& entities,
                                                const IndexDefinition& index, CheckForStop check,
                                                uint64_t builder_bytes, Progress progress) const {
  auto version = std::make_shared<Version>();
  entities.ForEachIn(index.target, [&](uint64_t id) { version->pending.push_back(id); }, check);
  Flush(*version, entities.pages, index, make_builder_, LargeMerges::kDoNow, builder_bytes,
        CheckingTick(check), progress);
  return version;
}

}  // namespace nexus::text
