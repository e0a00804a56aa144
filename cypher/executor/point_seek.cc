// The operator that narrows a test of a point by a point index.
#include "cypher/executor/candidate_seek.h"
#include "storage/index/point/cursor.h"

namespace nexus::cypher {
namespace {

class PointSeek final : public CandidateSeek {
 public:
  PointSeek(const plan::PointSeek& seek, const plan::Step& step, Execution& run)
      : CandidateSeek(seek.slot, *seek.index, step, run), seek_(seek) {}

 private:
  bool Seek() override {
    using enum plan::PointSeek::Shape;
    boxes_.clear();
    is_in_box_ = false;
    const Datum first = run_.evaluator.Evaluate(*seek_.arguments.front());
    const Datum last =
        seek_.shape == kEqual ? first : run_.evaluator.Evaluate(*seek_.arguments.back());
    if (first.is_null() || last.is_null()) return true;
    if (!first.is(Kind::kPoint)) return false;
    if (seek_.shape == kCircle) {
      if (last.is_number()) boxes_ = BoxesAround(first.point(), last.number());
      return true;
    }
    if (!last.is(Kind::kPoint)) return false;
    if (first.point().srid == last.point().srid) boxes_ = BoxesBetween(first.point(), last.point());
    return true;
  }

  size_t Read(std::span<uint64_t> ids) override {
    size_t count = 0;
    while (count < ids.size() && (is_in_box_ || !boxes_.empty())) {
      if (!is_in_box_) {
        cursor_.Seek(run_.view().indexes(), index_, boxes_.back());
        boxes_.pop_back();
      }
      count += cursor_.Read(ids.subspan(count), [&](uint64_t work) { run_.context.Tick(work); });
      is_in_box_ = count == ids.size();
    }
    return count;
  }

  const plan::PointSeek& seek_;
  Boxes boxes_;  // Those still to be read.
  point::Cursor cursor_;
  bool is_in_box_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::PointSeek& body, const plan::Step& step, Execution& run) {
  return std::make_unique<PointSeek>(body, step, run);
}

}  // namespace nexus::cypher
