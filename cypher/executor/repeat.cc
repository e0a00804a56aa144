// The operator for variable-length relationships and quantified path patterns.
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/trail_search.h"

namespace nexus::cypher {
namespace {

// A row for each trail.
class Trails final : public OneToManyOperator {
 public:
  Trails(const plan::Repeat& body, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run),
        body_(body),
        repeat_(body.repeat),
        ends_(body.into ? nullptr : Output(repeat_.to)),
        relationships_(Output(repeat_.relationships)),
        lengths_(Output(repeat_.least_length)) {}

 private:
  void Accept(size_t rows) override {
    OneToManyOperator::Accept(rows);
    rules_.Prefetch(Input(repeat_.from));
  }

  void Begin() override { search_.Start(run_.frame[repeat_.from][0].node(), repeat_.times); }

  bool Continue(size_t max_rows) override {
    for (size_t made = 0; made < max_rows;) {
      if (!search_.Next()) return false;
      const Path& trail = search_.trail();
      if (body_.into && trail.nodes.back() != run_.frame[repeat_.to][0].node()) continue;
      Put(ends_, Datum::Of(trail.nodes.back()));
      Put(lengths_, Datum::Integer(std::ssize(trail.relationships)));
      if (relationships_ != nullptr) {
        run_.context.Tick(trail.nodes.size() / 8);
        relationships_->Append(ListOf(trail.relationships, body_.is_reversed));
      }
      for (const logical::Repeat::Group& group : repeat_.groups) {
        Column* output = Output(group.list);
        if (output == nullptr) continue;
        run_.context.Tick(trail.nodes.size() / 8);
        output->Append(GroupOf(repeat_, group.element, trail.nodes.data(), trail.relationships,
                               body_.is_reversed));
      }
      AddSourceRows(1);
      ++made;
    }
    return true;
  }

  const plan::Repeat& body_;
  const logical::Repeat& repeat_;
  Column* ends_;
  Column* relationships_;
  Column* lengths_;
  RepeatRules rules_{repeat_, run_};
  TrailSearch search_{rules_, run_.context};
};

}  // namespace

OperatorPointer MakeOperator(const plan::Repeat& body, const plan::Step& step, Execution& run) {
  if (body.wants_only_ends) return MakeReach(body, step, run);
  return std::make_unique<Trails>(body, step, run);
}

}  // namespace nexus::cypher
