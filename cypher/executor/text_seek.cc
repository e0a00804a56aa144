// The operator that narrows a test of a string by a trigram index.
#include "cypher/executor/one_to_many.h"
#include "cypher/functions/operators.h"
#include "storage/index/entity_reader.h"
#include "storage/index/trigram/search.h"

namespace nexus::cypher {
namespace {

class TextSeek final : public OneToManyOperator {
 public:
  TextSeek(const plan::TextSeek& seek, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), seek_(seek), output_(Output(seek.slot)) {}

 private:
  // Returns false if the index cannot tell.
  bool Narrow(std::string_view text) {
    const auto literals = seek_.op == Op::kMatches ? trigram::Literals::OfRegex(ToRe2Syntax(text))
                                                   : trigram::Literals::OfText(text);
    const auto tick = [&](uint64_t work) { run_.context.Tick(work); };
    const auto found = FindCandidates(run_.view().state(), *seek_.index, literals, tick);
    if (found) ids_.assign(found->begin(), found->end());
    return found.has_value();
  }

  void Begin() override {
    run_.RequireIndex(*seek_.index);
    ids_.clear();
    next_ = 0;
    const Datum value = run_.evaluator.Evaluate(*seek_.value);
    if (value.is_null() || (value.is(Kind::kString) && Narrow(value.string()))) return;
    run_.view().state().ForEachIn(
        seek_.index->target, [&](uint64_t id) { ids_.push_back(id); },
        [&] { run_.context.Tick(256); });
  }

  bool Continue(size_t max_rows) override {
    const Kind kind =
        seek_.index->target.entity == EntityKind::kNode ? Kind::kNode : Kind::kRelationship;
    for (const size_t end = std::min(ids_.size(), next_ + max_rows); next_ < end; ++next_) {
      const Datum entity = Datum::OfWord(kind, ids_[next_]);
      if (run_.context.IsDeleted(entity)) continue;
      Put(output_, entity);
      AddSourceRows(1);
    }
    return next_ < ids_.size();
  }

  const plan::TextSeek& seek_;
  Column* output_;
  Buffer<uint64_t> ids_;
  size_t next_ = 0;
};

}  // namespace

OperatorPointer MakeOperator(const plan::TextSeek& body, const plan::Step& step, Execution& run) {
  return std::make_unique<TextSeek>(body, step, run);
}

}  // namespace nexus::cypher
