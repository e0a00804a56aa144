#include "cypher/planner/statistics.h"

#include "cypher/logical/patterns.h"
#include "cypher/value/stored.h"
#include "storage/index/range/cursor.h"

namespace nexus::cypher::plan {
namespace {

using Form = Expr::Form;

// A label that is small now may be filled by the very query that is being planned.
constexpr double kMinNodes = 10;
constexpr double kMinDegree = 0.01;
constexpr double kUnknownLength = 10;
constexpr double kEqualityShare = 0.1;
constexpr double kRangeShare = 0.3;
constexpr double kUnknownShare = 0.5;
constexpr double kMinShare = 1e-15;

constexpr auto kRough = GraphView::Precision::kEstimate;

uint64_t AllNodes(const GraphView& view) { return view.CountAll(EntityKind::kNode, kRough); }
uint64_t AllRelationships(const GraphView& view) {
  return view.CountAll(EntityKind::kRelationship, kRough);
}

uint64_t CountOf(NameKind kind, std::string_view name, const GraphView& view) {
  const std::optional<uint32_t> id = view.FindName(kind, name);
  if (!id) return 0;
  return kind == NameKind::kLabel ? view.CountNodes(LabelId{*id}, kRough)
                                  : view.CountRelationships(TypeId{*id}, kRough);
}

bool IsNear(uint64_t then, uint64_t now) {
  constexpr uint64_t kSlack = 16;
  return std::max(then, now) <= 2 * std::min(then, now) + kSlack;
}

}  // namespace

void Assumptions::Note(NameKind kind, const std::string& name, const GraphView& view) {
  counts_.push_back({kind, name, CountOf(kind, name, view)});
}

void Assumptions::NoteTotals(const GraphView& view) {
  nodes_ = AllNodes(view);
  relationships_ = AllRelationships(view);
}

bool Assumptions::HoldFor(const GraphView& view) const {
  return IsNear(nodes_, AllNodes(view)) && IsNear(relationships_, AllRelationships(view)) &&
         std::ranges::all_of(counts_, [&](const Count& then) {
           return IsNear(then.count, CountOf(then.kind, then.name, view));
         });
}

std::vector<PropertyTest> PropertyTestsOf(const Expr& predicate) {
  std::vector<PropertyTest> tests;
  if (!predicate.is(Form::kOperation) || predicate.is_volatile) return tests;
  const auto add = [&](const Expr& side, Op op, const Expr* value) {
    if (!side.is(Form::kProperty) || !side[0].is(Form::kVariable)) return;
    if (value != nullptr && Contains(value->uses, side[0].slot)) return;
    tests.push_back({side[0].slot, side.index, op, value});
  };
  const Op op = predicate.op;
  if (op == Op::kIsNotNull) add(predicate[0], op, nullptr);
  if (Mirrored(op) || (op >= Op::kIn && op <= Op::kMatches)) add(predicate[0], op, &predicate[1]);
  if (const auto mirrored = Mirrored(op)) add(predicate[1], *mirrored, &predicate[0]);
  return tests;
}

double Statistics::GuessLength(const Expr& list) const {
  if (const auto known = lengths_.find(list.slot);
      list.is(Form::kVariable) && known != lengths_.end()) {
    // Too short a guess does more harm than too long a one.
    return std::max(known->second, kUnknownLength);
  }
  if (list.is(Form::kList)) return static_cast<double>(list.operands.size());
  if (list.is(Form::kConstant) && list.constant.is(Kind::kList)) {
    return static_cast<double>(list.constant.list().size());
  }
  if (list.IsCallOf("range") && list.operands.size() == 2 && list[0].constant.is_number() &&
      list[1].constant.is_number()) {
    return std::max(1.0, list[1].constant.number() - list[0].constant.number() + 1);
  }
  return kUnknownLength;
}

std::optional<uint32_t> Statistics::Find(NameRef name) const {
  return view_.FindName(names_[name].kind, names_[name].text);
}

NameRef Statistics::NameOf(NameKind kind, std::string_view text) {
  const auto is_it = [&](const logical::Name& name) {
    return name.kind == kind && name.text == text;
  };
  const auto name = static_cast<NameRef>(std::ranges::find_if(names_, is_it) - names_.begin());
  if (name < names_.size()) return name;
  const std::string owned(text);
  names_.push_back({kind, owned});
  // A label test of a relationship reads the name after the label's.
  if (kind == NameKind::kLabel) names_.push_back({NameKind::kType, owned});
  return name;
}

bool Statistics::HasRangeIndexOn(NameRef key) const {
  const std::optional<uint32_t> id = Find(key);
  return id && std::ranges::any_of(view_.schema()->indexes, [&](const IndexDefinition& index) {
           return index.kind == IndexKind::kRange &&
                  std::ranges::count(index.target.keys, KeyId{*id}) > 0;
         });
}

const IndexDefinition* Statistics::FindRangeIndex(NameRef label, NameRef key) const {
  for (const IndexDefinition& index : view_.schema()->indexes) {
    if (index.kind == IndexKind::kRange && index.target.entity == EntityKind::kNode &&
        index.target.label_or_type == Find(label) && Raw(index.target.keys[0]) == Find(key)) {
      return &index;
    }
  }
  return nullptr;
}

std::optional<NameRef> Statistics::GuessLabel(const logical::Hop& from_node) {
  constexpr uint32_t kMaxLabelsToSample = 64;
  constexpr uint64_t kMinNodesToGuess = 1000;
  constexpr double kNearlyAll = 0.8;
  if (from_node.types.empty() || view_.label_count() > kMaxLabelsToSample ||
      AllNodes(view_) < kMinNodesToGuess) {
    return std::nullopt;
  }
  const double ends =
      CountRelationships(from_node.types) * (from_node.direction == Direction::kBoth ? 2 : 1);
  std::optional<LabelId> best;
  for (uint32_t id = 0; id < view_.label_count(); ++id) {
    const uint64_t count = view_.CountNodes(LabelId{id}, kRough);
    if (count == 0 || (best && count >= view_.CountNodes(*best, kRough))) continue;
    const double degree =
        DegreeIn(*estimates_.Of(view_, LabelId{id}), from_node.types, from_node.direction);
    if (degree * static_cast<double>(count) >= kNearlyAll * ends) best = LabelId{id};
  }
  return best ? std::optional(NameOf(*best)) : std::nullopt;
}

void Statistics::NoteLabels(const logical::Pattern& pattern) {
  for (const Expr* predicate : pattern.predicates) {
    if (!predicate->is(Form::kHasLabel) || !Contains(pattern.nodes, (*predicate)[0].slot)) continue;
    NameRef& known = labels_.try_emplace((*predicate)[0].slot, predicate->index).first->second;
    if (CountNodes(predicate->index) < CountNodes(known)) known = predicate->index;
  }
  const auto guess = [&](Slot node, const logical::Hop& hop) {
    if (!LabelOf(node)) guessed_labels_[node] = GuessLabel(hop);
  };
  for (const logical::Hop& hop : pattern.hops) {
    guess(hop.from, hop);
    guess(hop.to, Reversed(hop));
  }
  for (const logical::Repeat& repeat : pattern.repeats) {
    if (repeat.times.min == 0) continue;
    guess(repeat.from, repeat.hops.front());
    guess(repeat.to, Reversed(repeat.hops.back()));
  }
}

std::optional<NameRef> Statistics::LabelOf(Slot node) const {
  if (const auto known = labels_.find(node); known != labels_.end()) return known->second;
  const auto guessed = guessed_labels_.find(node);
  return guessed != guessed_labels_.end() ? guessed->second : std::nullopt;
}

double Statistics::CountNodes(std::optional<NameRef> label) const {
  const uint64_t count =
      label ? CountOf(NameKind::kLabel, names_[*label].text, view_) : AllNodes(view_) + 1;
  return std::max(static_cast<double>(count), label ? kMinNodes : kMinNodes + 1);
}

double Statistics::CountRelationships(const std::vector<NameRef>& types) const {
  uint64_t count = types.empty() ? AllRelationships(view_) : 0;
  for (const NameRef type : types) count += CountOf(NameKind::kType, names_[type].text, view_);
  return std::max(static_cast<double>(count), 1.0);
}

std::shared_ptr<const LabelEstimates> Statistics::SampleOf(std::optional<NameRef> label) const {
  const std::optional<uint32_t> id = label ? Find(*label) : std::nullopt;
  // A plan must not tell a hidden label from one that does not exist.
  if (!id || (view_.is_restricted() && view_.CountNodes(LabelId{*id}, kRough) == 0)) return nullptr;
  return estimates_.Of(view_, LabelId{*id});
}

double Statistics::Degree(std::optional<NameRef> label, const std::vector<NameRef>& types,
                          Direction direction) const {
  // A sample is the last resort: it misses the few nodes that have most of the relationships.
  const bool is_on_all =
      label && CountOf(NameKind::kLabel, names_[*label].text, view_) == AllNodes(view_);
  const auto sample = is_on_all ? nullptr : SampleOf(label);
  if (sample == nullptr) {
    return CountRelationships(types) / CountNodes({}) * (direction == Direction::kBoth ? 2 : 1);
  }
  return std::max(DegreeIn(*sample, types, direction), kMinDegree);
}

double Statistics::DegreeIn(const LabelEstimates& sample, const std::vector<NameRef>& types,
                            Direction direction) const {
  double sum = 0;
  for (const auto& [type, degree] : sample.average_degrees) {
    const auto is_it = [&, id = Raw(type)](NameRef name) { return Find(name) == id; };
    if (!types.empty() && std::ranges::none_of(types, is_it)) continue;
    sum += direction == Direction::kBoth       ? degree.both
           : direction == Direction::kOutgoing ? degree.outgoing
                                               : degree.incoming;
  }
  return sum;
}

std::optional<double> Statistics::ShareInIndex(const PropertyTest& test,
                                               const IndexDefinition& index, double count) const {
  if (test.op == Op::kEqual && index.is_unique && index.target.keys.size() == 1) return 1 / count;
  // An index counts hidden entries too.
  if (view_.is_restricted() || test.value == nullptr || !test.value->is(Form::kConstant))
    return std::nullopt;
  const Datum& constant = test.value->constant;
  if (constant.is_null() || constant.is(Kind::kList)) return std::nullopt;
  IndexRange range;
  const IndexRange::Bound bound{ToStored(constant), true};
  if (test.op == Op::kEqual) {
    range.equal = {bound.value};
  } else if (test.op == Op::kLess || test.op == Op::kLessOrEqual) {
    range.upper = bound;
  } else if (test.op == Op::kGreater || test.op == Op::kGreaterOrEqual) {
    range.lower = bound;
  } else if (test.op == Op::kStartsWith && constant.is(Kind::kString)) {
    range.prefix = constant.string();
  } else {
    return std::nullopt;
  }
  return std::clamp(EstimateRange(view_.state(), index, range).in_range, 1.0, count) / count;
}

double Statistics::Selectivity(const PropertyTest& test, std::optional<NameRef> label) const {
  const std::optional<uint32_t> key = Find(test.key);
  if (const IndexDefinition* index = label ? FindRangeIndex(*label, test.key) : nullptr) {
    if (const auto share = ShareInIndex(test, *index, CountNodes(label))) return *share;
  }
  double present = 1;
  double equal = kEqualityShare;
  if (const auto sample = key ? SampleOf(label) : nullptr) {
    if (const auto values = sample->values.find(KeyId{*key}); values != sample->values.end()) {
      present = std::max(values->second.share, 1 / CountNodes(label));
      equal = present / std::max(values->second.distinct, 1.0);
    }
  }
  switch (test.op) {
    case Op::kIsNotNull:
      return present;
    case Op::kEqual:
      return equal;
    case Op::kIn:
      return std::min(present, equal * std::max(1.0, GuessLength(*test.value)));
    default:
      return present * (test.op < Op::kIn ? kRangeShare : kEqualityShare);
  }
}

std::optional<double> Statistics::CountDistinct(const Expr& value) const {
  if (value.is(Form::kVariable) && LabelOf(value.slot)) return CountNodes(LabelOf(value.slot));
  if (!value.is(Form::kProperty) || !value[0].is(Form::kVariable)) return std::nullopt;
  return CountDistinct(value[0].slot, value.index);
}

std::optional<double> Statistics::CountDistinct(Slot node, NameRef property) const {
  const std::optional<uint32_t> key = Find(property);
  const auto sample = key ? SampleOf(LabelOf(node)) : nullptr;
  if (sample == nullptr || !sample->values.contains(KeyId{*key})) return std::nullopt;
  return std::max(sample->values.at(KeyId{*key}).distinct, 1.0);
}

// As if the operands were independent.
double Statistics::SelectivityOfLogic(const Expr& predicate) const {
  const bool is_and = predicate.is(Op::kAnd);
  double share = 1;
  for (const Expr* operand : predicate.operands) {
    share *= is_and ? Selectivity(*operand) : 1 - Selectivity(*operand);
  }
  if (predicate.is(Op::kNot)) return std::max(share, kEqualityShare);
  return is_and ? share : std::max(1 - share, kMinShare);
}

double Statistics::Selectivity(const Expr& predicate) const {
  if (predicate.is(Op::kAnd) || predicate.is(Op::kOr) || predicate.is(Op::kNot)) {
    return SelectivityOfLogic(predicate);
  }
  if (predicate.is(Form::kDisjoint) || predicate.is(Form::kIsNode)) return 1;
  if (predicate.is(Form::kHasLabel) && LabelOf(predicate[0].slot) == predicate.index) return 1;
  if (predicate.is(Op::kNotEqual)) return 1 - kEqualityShare;
  if (const auto tests = PropertyTestsOf(predicate); !tests.empty()) {
    return std::min(Selectivity(tests.front(), LabelOf(tests.front().owner)),
                    Selectivity(tests.back(), LabelOf(tests.back().owner)));
  }
  if (!predicate.is(Op::kEqual) && !predicate.is(Op::kIn)) return kUnknownShare;
  const double choices = predicate.is(Op::kIn) ? std::max(1.0, GuessLength(predicate[1])) : 1;
  for (const Expr* side : predicate.operands) {
    if (side->IsCallOf("id") || side->IsCallOf("elementId")) side = side->operands[0];
    if (!side->is(Form::kVariable) || !side->type.Is(types::kEntity)) continue;
    const double count =
        side->type.Is(types::kNode) ? CountNodes(LabelOf(side->slot)) : CountRelationships({});
    return std::min(1.0, choices / count);
  }
  return kEqualityShare;
}

}  // namespace nexus::cypher::plan
