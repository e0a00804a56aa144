#include "storage/index/text/writer.h"

#include "storage/index/fulltext/analyzer.h"
#include "storage/index/fulltext/builder.h"
#include "storage/index/trigram/builder.h"

namespace nexus {
namespace {

text::MakeBuilder BuilderFor(const IndexDefinition& index) {
  return index.kind == IndexKind::kFullText ? fulltext::MakeBuilder : trigram::MakeBuilder;
}

}  // namespace

void TextUpkeep::Note(const IndexDefinition& index, uint64_t id) {
  std::vector<uint64_t>& pending = Unshare(draft_.texts.Mutable(index.id)).pending;
  if (!pending.empty() && pending.back() == id) return;
  pending.push_back(id);
  ++noted_;
}

void TextUpkeep::Build(const IndexDefinition& index, Check check) {
  if (index.kind == IndexKind::kFullText) fulltext::RequireAnalyzer(index.full_text.analyzer);
  std::shared_ptr<text::Version> version = BuildTextIndex(draft_, index, check, builder_bytes_);
  draft_.texts.Mutable(index.id) = std::move(version);
}

bool TextUpkeep::Settle(Check check) {
  bool has_grown = false;
  for (const IndexDefinition& index : draft_.schema->indexes) {
    if (!index.is_on_text()) continue;
    const text::Version& version = *draft_.texts[index.id];
    if (version.pending.empty() && !version.has_merged()) continue;
    text::Version& own = Unshare(draft_.texts.Mutable(index.id));
    const uint64_t bytes_before = own.bytes();
    text::Settle(own, draft_.pages, index, BuilderFor(index), text::LargeMerges::kLeaveAsJob,
                 builder_bytes_, CheckingTick(check));
    has_grown |= own.bytes() > bytes_before;
  }
  noted_ = 0;
  return has_grown;
}

std::shared_ptr<text::Version> BuildTextIndex(const GraphState& state, const IndexDefinition& index,
                                              TextUpkeep::Check check, uint64_t builder_bytes) {
  auto version = std::make_shared<text::Version>();
  range::ForEachIn(
      state, index.target, [&](uint64_t id) { version->pending.push_back(id); }, check);
  text::Settle(*version, state.pages, index, BuilderFor(index), text::LargeMerges::kDoNow,
               builder_bytes, CheckingTick(check));
  return version;
}

}  // namespace nexus
