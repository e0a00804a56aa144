// Where a variable-length path is wanted only for min(length(p)), has its repeat give the length
// itself. No step then needs the path, and a breadth-first search can replace following each one.
#include "cypher/optimizer/rewriting.h"

namespace nexus::cypher::optimizer {
namespace {

// The repeat whose relationships the expression counts, if any.
Repeat* RepeatMeasuredBy(const Expr& expr, Match& match) {
  if (!expr.IsCallOf("length") && !expr.IsCallOf("size")) return nullptr;
  const Expr* measured = &expr[0];
  if (measured->IsCallOf("relationships") || expr.IsCallOf("length")) {
    const Expr& name = expr.IsCallOf("length") ? *measured : (*measured)[0];
    const auto path = std::ranges::find_if(
        match.paths, [&](const Assignment& one) { return name.IsVariable(one.slot); });
    if (path == match.paths.end() || path->value->operands.size() != 2) return nullptr;
    measured = path->value->operands[1];
  }
  const auto repeat = std::ranges::find_if(match.pattern.repeats, [&](const Repeat& one) {
    return one.shortest == Shortest::kNo && measured->IsVariable(one.relationships);
  });
  return repeat != match.pattern.repeats.end() ? &*repeat : nullptr;
}

bool IsMin(const Aggregation::Call& call) {
  return call.function != nullptr && call.function->name == "min";
}

// Whether nothing but min() reads the slot, and that reads it as it is.
bool IsOnlyMinimized(Slot slot, const Aggregation& aggregation) {
  const auto uses_it = [&](const Expr* expr) { return Contains(expr->uses, slot); };
  return std::ranges::none_of(aggregation.keys, uses_it, &Assignment::value) &&
         std::ranges::all_of(aggregation.calls, [&](const Aggregation::Call& call) {
           return (IsMin(call) && call.arguments[0]->IsVariable(slot)) ||
                  std::ranges::none_of(call.arguments, uses_it);
         });
}

}  // namespace

bool KeepLeastLengths(Rewriting& rewriting, const Site& site) {
  auto* match = site.If<Match>();
  auto* project = site.If<Project>(1);
  auto* aggregation = site.If<Aggregation>(project != nullptr ? 2 : 1);
  if (match == nullptr || aggregation == nullptr) return false;
  const auto replace = [&](const Expr*& length) {
    Repeat* repeat = RepeatMeasuredBy(*length, *match);
    if (repeat == nullptr) return false;
    if (repeat->least_length == kNoSlot) repeat->least_length = rewriting.planning.tables.AddSlot();
    length = rewriting.exprs().Variable(repeat->least_length, types::kInteger);
    return true;
  };
  for (Aggregation::Call& call : aggregation->calls) {
    if (IsMin(call) && replace(call.arguments[0])) return true;
  }
  for (size_t i = 0; project != nullptr && i < project->assignments.size(); ++i) {
    auto& [slot, value] = project->assignments[i];
    if (IsOnlyMinimized(slot, *aggregation) && replace(value)) return true;
  }
  return false;
}

}  // namespace nexus::cypher::optimizer
