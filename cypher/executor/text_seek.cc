// The operator that narrows a test of a string by a trigram index.
#include "cypher/executor/candidate_seek.h"
#include "cypher/functions/regex_matcher.h"
#include "storage/index/trigram/search.h"

namespace nexus::cypher {
namespace {

class TextSeek final : public CandidateSeek {
 public:
  TextSeek(const plan::TextSeek& seek, const plan::Step& step, Execution& run)
      : CandidateSeek(seek.slot, *seek.index, step, run), seek_(seek) {}

 private:
  bool Seek() override {
    found_.clear();
    next_ = 0;
    const Datum value = run_.evaluator.Evaluate(*seek_.value);
    if (!value.is(Kind::kString)) return value.is_null();
    const auto literals =
        seek_.op == Op::kMatches
            ? trigram::Literals::OfRegex(LooseRe2Pattern(value.string(), run_.context))
            : trigram::Literals::OfText(value.string());
    const auto tick = [&](uint64_t work) { run_.context.Tick(work); };
    const auto found = FindCandidates(run_.view().indexes(), index_, literals, tick);
    if (found) found_.assign(found->begin(), found->end());
    return found.has_value();
  }

  size_t Read(std::span<uint64_t> ids) override {
    const size_t count = std::min(ids.size(), found_.size() - next_);
    std::ranges::copy(std::span(found_).subspan(next_, count), ids.begin());
    next_ += count;
    return count;
  }

  const plan::TextSeek& seek_;
  Buffer<uint64_t> found_;
  size_t next_ = 0;
};

}  // namespace

OperatorPointer MakeOperator(const plan::TextSeek& body, const plan::Step& step, Execution& run) {
  return std::make_unique<TextSeek>(body, step, run);
}

}  // namespace nexus::cypher
