#include "base/checksum.h"
#include "storage/index/text/saved_files.h"

namespace nexus::text {
namespace {

class Check final : public IndexCheck {
 public:
  Check(const SegmentedMethod& method, const Context& context)
      : method_(method), context_(context) {
    for (const IndexDefinition& index : context.catalog.schema.indexes) {
      if (index.kind != method.kind()) continue;
      context.report.Try(Remedy::kRebuildIndexes, [&] {
        files_.try_emplace(index.id, method, context.directory, context.catalog, index);
      });
    }
  }

  void Run(const IndexedState& state) override {
    const bool can_compare = context_.report.finding_count == 0;
    state.ForEachIndex(method_.kind(), [&](const IndexDefinition& index) {
      context_.report.Try(Remedy::kRebuildIndexes, [&] {
        std::shared_ptr<const Version> saved;
        if (const auto files = files_.find(index.id);
            files != files_.end() && !files->second.empty()) {
          saved = files->second.Read();
        }
        const Version* loaded = FindVersion(state, index);
        if (loaded != nullptr) saved.reset();
        const Version* version = loaded != nullptr ? loaded : saved.get();
        if (version != nullptr && can_compare) Compare(*version, state, index);
      });
    });
  }

 private:
  void Compare(const Version& version, const IndexedState& state,
               const IndexDefinition& index) const {
    const auto check = [&] { context_.cancellation.Check(); };
    const CheckingTick tick(check);
    const uint64_t seed = RandomNumber();
    if (Digest(version, seed, tick) != Digest(*method_.Build(state, index, check), seed, tick)) {
      throw Error(ErrorCode::kDataDamaged, "The index {} does not hold what belongs in it.",
                  Quoted(index.name));
    }
  }

  const SegmentedMethod& method_;
  const Context context_;
  std::map<uint32_t, SavedFiles> files_;  // By index id.
};

}  // namespace

std::unique_ptr<IndexCheck> SegmentedMethod::NewCheck(const IndexCheck::Context& context) const {
  return std::make_unique<Check>(*this, context);
}

}  // namespace nexus::text
