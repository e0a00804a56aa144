#include "storage/index/text/check.h"

#include "base/checksum.h"
#include "storage/index/text/version.h"
#include "storage/index/text/writer.h"

namespace nexus {

TextCheck::TextCheck(const DataDirectory& directory, const Catalog& catalog, VerifyReport& report)
    : report_(report) {
  for (const IndexDefinition& index : catalog.schema.indexes) {
    if (!index.is_on_text()) continue;
    report.Try(Remedy::kRebuildIndexes,
               [&] { files_.try_emplace(index.id, directory, catalog, index); });
  }
}

void TextCheck::Run(const GraphState& state, const Cancellation& cancellation) const {
  const bool can_compare = report_.finding_count == 0;
  const auto check = [&] { cancellation.Check(); };
  const uint64_t seed = RandomNumber();
  for (const IndexDefinition& index : state.schema->indexes) {
    if (!index.is_on_text()) continue;
    report_.Try(Remedy::kRebuildIndexes, [&] {
      std::shared_ptr<const text::Version> version;
      if (const auto files = files_.find(index.id);
          files != files_.end() && !files->second.empty()) {
        version = files->second.Read();
      }
      if (state.texts[index.id]) version = state.texts[index.id];
      if (!version || !can_compare) return;
      const CheckingTick tick(check);
      if (Digest(*version, seed, tick) !=
          Digest(*BuildTextIndex(state, index, check), seed, tick)) {
        throw Error(ErrorCode::kDataDamaged, "The index {} does not hold what belongs in it.",
                    Quoted(index.name));
      }
    });
  }
}

}  // namespace nexus
