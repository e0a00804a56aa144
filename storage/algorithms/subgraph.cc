#include "storage/algorithms/subgraph.h"

#include <algorithm>

#include "base/value/debug_text.h"

namespace nexus::algorithms {

bool Subgraph::Contains(NodeId node) const {
  return !labels ||
         std::ranges::any_of(*labels, [&](LabelId label) { return view.HasLabel(node, label); });
}

double Subgraph::WeightOf(RelId relationship) const {
  if (!weight_key) return default_weight.value_or(1);
  const Value value = view.FindProperty(relationship, *weight_key).value_or(Null{});
  if (value.type() == ValueType::kNull) {
    if (default_weight) return *default_weight;
    throw Error(ErrorCode::kInvalidArgument,
                "Relationship {} has no property {} to weigh it by. Give a defaultWeight.",
                relationship, Quoted(view.Name(*weight_key)));
  }
  double weight = -1;
  if (const auto* number = value.If<double>()) weight = *number;
  if (const auto* number = value.If<int64_t>()) weight = static_cast<double>(*number);
  if (const auto* number = value.If<uint64_t>()) weight = static_cast<double>(*number);
  if (weight >= 0 && weight <= kMaxWeight) return weight;
  throw Error(ErrorCode::kInvalidArgument,
              "Relationship {} has {} = {}, but a weight must be a number from 0 to {}.",
              relationship, Quoted(view.Name(*weight_key)), DebugText(value), kMaxWeight);
}

}  // namespace nexus::algorithms
