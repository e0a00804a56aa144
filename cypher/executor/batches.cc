// The Evaluator's work on whole batches.
#include "cypher/executor/execution.h"
#include "cypher/executor/property_reader.h"

namespace nexus::cypher {
namespace {

using Form = Expr::Form;

constexpr size_t kMinRowsForColumns = 4;

}  // namespace

void Evaluator::Prefetch(const Expr& owner, size_t first, size_t count) const {
  if (count < 4 || !owner.is(Form::kVariable)) return;
  const Column& column = run_.frame[owner.slot];
  if (!column.HoldsWords(Kind::kNode)) return;
  const std::span<const NodeId> nodes = column.nodes().subspan(first, count);
  // The processor foresees a scan by itself.
  if (Raw(nodes.back()) - Raw(nodes.front()) > 4 * count) run_.view().PrefetchProperties(nodes);
}

void Evaluator::PrefetchFor(const Expr& expr, size_t rows) const {
  if (expr.is(Form::kProperty)) return Prefetch(expr[0], 0, rows);
  for (const Expr* operand : expr.operands) {
    if (operand != nullptr && operand->is(Form::kProperty)) return Prefetch((*operand)[0], 0, rows);
  }
}

PropertyReader& Evaluator::ReaderOf(Kind owner, KeyId key) {
  std::unique_ptr<PropertyReader>& reader = readers_[{owner, key}];
  if (reader == nullptr) reader = std::make_unique<PropertyReader>(run_.context, owner, key);
  return *reader;
}

PropertyReader* Evaluator::ReaderFor(const Expr& expr, size_t rows) {
  if (rows < kMinRowsForColumns || !expr.is(Form::kProperty) || !expr[0].is(Form::kVariable) ||
      run_.context.has_deleted()) {
    return nullptr;
  }
  const Column& owners = run_.frame[expr[0].slot];
  if (!owners.HoldsWords(Kind::kNode) && !owners.HoldsWords(Kind::kRelationship)) return nullptr;
  const std::optional<uint32_t> key = run_.Find(expr.index);
  return key ? &ReaderOf(owners.word_kind(), KeyId{*key}) : nullptr;
}

const Column& Evaluator::EvaluateAll(const Expr& expr, size_t rows, Column& scratch) {
  if (expr.is(Form::kVariable)) return run_.frame[expr.slot];
  if (expr.is_fixed()) {
    scratch.SetConstant(Evaluate(expr));
    return scratch;
  }
  if (PropertyReader* reader = ReaderFor(expr, rows)) {
    reader->Read(run_.frame[expr[0].slot].words().first(rows), scratch);
    return scratch;
  }
  PrefetchFor(expr, rows);
  scratch.Clear();
  for (size_t row = 0; row < rows; ++row) {
    run_.context.Tick();
    scratch.Append(Evaluate(expr, row));
  }
  return scratch;
}

bool Evaluator::SelectByProperty(const Expr& predicate, SelectionVector& rows) {
  const Op op = predicate.op;
  if (!predicate.is(Form::kOperation) || op < Op::kEqual || op > Op::kContains || op == Op::kIn) {
    return false;
  }
  const std::optional<Op> mirrored = predicate[0].is_fixed() ? Mirrored(op) : std::nullopt;
  const size_t side = mirrored ? 1 : 0;
  if (!predicate[1 - side].is_fixed()) return false;
  PropertyReader* reader = ReaderFor(predicate[side], rows.size());
  if (reader == nullptr) return false;
  reader->Select(run_.frame[predicate[side][0].slot].words(), mirrored.value_or(op),
                 Evaluate(predicate[1 - side]), rows);
  return true;
}

void Evaluator::Select(const Expr& predicate, SelectionVector& rows) {
  run_.context.Tick(rows.size());
  const auto words_of = [&](size_t operand, Kind kind) -> const uint64_t* {
    if (!predicate[operand].is(Form::kVariable)) return nullptr;
    const Column& column = run_.frame[predicate[operand].slot];
    return column.HoldsWords(kind) ? column.words().data() : nullptr;
  };
  if (predicate.is(Form::kDisjoint)) {
    const uint64_t* left = words_of(0, Kind::kRelationship);
    const uint64_t* right = words_of(1, Kind::kRelationship);
    if (left != nullptr && right != nullptr) {
      return KeepIf(rows, [=](uint32_t row) { return left[row] != right[row]; });
    }
  }
  if (const uint64_t* nodes = predicate.is(Form::kHasLabel) ? words_of(0, Kind::kNode) : nullptr) {
    const std::optional<uint32_t> id = run_.Find(predicate.index);
    if (!id) return rows.clear();
    const LabelId label{*id};
    if (run_.IsOnEveryNode(label)) return;
    const GraphView& view = run_.view();
    return KeepIf(rows, [&](uint32_t row) { return view.HasLabel(NodeId{nodes[row]}, label); });
  }
  if (SelectByProperty(predicate, rows)) return;
  if (!rows.empty() && rows.back() < 2 * rows.size()) PrefetchFor(predicate, rows.back() + 1);
  KeepIf(rows, [&](uint32_t row) { return Passes(predicate, row); });
}

}  // namespace nexus::cypher
