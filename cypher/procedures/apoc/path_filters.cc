#include "cypher/procedures/apoc/path_filters.h"

#include <algorithm>

namespace nexus::cypher::apoc {

PathFilters::PathFilters(const Config& config, Context& context)
    : context_(context),
      min_depth_(config.Integer("minLevel", -1)),
      max_depth_(config.Integer("maxLevel", -1)),
      filters_start_(config.Flag("filterStartNode", false)),
      begins_at_start_(config.Flag("beginSequenceAtStart", true)) {
  if (const std::string_view sequence = config.String("sequence", ""); !sequence.empty()) {
    bool is_label = begins_at_start_;
    for (const std::string_view step : SplitTrimmed(sequence, ',')) {
      if (std::exchange(is_label, !is_label)) {
        AddLabelRule(step);
      } else {
        relationship_filters_.emplace_back(step, context);
      }
    }
  } else {
    for (const std::string_view step : SplitTrimmed(config.String("relationshipFilter", ""), ','))
      relationship_filters_.emplace_back(step, context);
    for (const std::string_view step : SplitTrimmed(config.String("labelFilter", ""), ','))
      AddLabelRule(step);
  }
  if (relationship_filters_.empty()) relationship_filters_.emplace_back("", context);
  if (label_rules_.empty()) AddLabelRule("");
  for (const auto& [key, nodes] : {std::pair{"allowlistNodes", &allowed_},
                                   {"whitelistNodes", &allowed_},
                                   {"denylistNodes", &denied_},
                                   {"blacklistNodes", &denied_},
                                   {"terminatorNodes", &terminators_},
                                   {"endNodes", &ends_}}) {
    for (const Datum& node : EntitiesOf(Kind::kNode, config[key], context))
      nodes->insert(node.node());
  }
}

void PathFilters::AddLabelRule(std::string_view text) {
  LabelRule& rule = label_rules_.emplace_back();
  for (std::string_view choice : SplitTrimmed(text, '|')) {
    context_.Tick();
    if (choice.empty()) continue;
    const char sign = choice[0];
    LabelChoices& choices = sign == '-'   ? rule.denied
                            : sign == '/' ? rule.terminators
                            : sign == '>' ? rule.ends
                                          : rule.allowed;
    if (&choices != &rule.allowed || sign == '+') choice.remove_prefix(1);
    has_end_labels_ |= sign == '/' || sign == '>';
    auto& labels = choices.emplace_back();
    if (choice == "*") continue;
    // A label may have a colon in it, after a backslash.
    std::string name;
    for (const std::string_view part : SplitTrimmed(choice, ':')) {
      name += part;
      if (part.ends_with('\\')) {
        name.back() = ':';
      } else if (!name.empty()) {
        labels.push_back(context_.view().FindLabel(std::exchange(name, {})));
      }
    }
  }
}

const RelationshipFilter& PathFilters::RelationshipsAt(int64_t depth) const {
  const size_t count = relationship_filters_.size();
  if (begins_at_start_ || count == 1 || depth == 0) return relationship_filters_[depth % count];
  return relationship_filters_[1 + (depth - 1) % (count - 1)];
}

bool PathFilters::Matches(const LabelChoices& choices, NodeId node) const {
  return std::ranges::any_of(choices, [&](const auto& labels) {
    context_.Tick(labels.size());
    return std::ranges::all_of(labels, [&](std::optional<LabelId> label) {
      return label && context_.view().HasLabel(node, *label);
    });
  });
}

PathFilters::Verdict PathFilters::JudgeLabels(NodeId node, int64_t depth) const {
  if (depth == 0 && !(filters_start_ && begins_at_start_)) return {!has_end_labels_, true};
  const LabelRule& rule =
      label_rules_[(begins_at_start_ ? depth : depth - 1) % label_rules_.size()];
  if (Matches(rule.denied, node)) return {false, false};
  if (Matches(rule.terminators, node)) return {true, depth < min_depth_};
  if (Matches(rule.ends, node)) return {true, true};
  if (rule.allowed.empty() || Matches(rule.allowed, node)) return {!has_end_labels_, true};
  return {false, false};
}

PathFilters::Verdict PathFilters::JudgeIdentity(NodeId node, int64_t depth) const {
  const bool has_ends = !ends_.empty() || !terminators_.empty();
  if (depth == 0 && !filters_start_) return {!has_ends, true};
  if (denied_.contains(node)) return {false, false};
  if (terminators_.contains(node)) return {true, depth < min_depth_};
  if (ends_.contains(node)) return {true, true};
  if (allowed_.empty() || allowed_.contains(node)) return {!has_ends, true};
  return {false, false};
}

PathFilters::Verdict PathFilters::Judge(NodeId node, int64_t depth) const {
  const Verdict labels = JudgeLabels(node, depth);
  const Verdict identity = JudgeIdentity(node, depth);
  return {labels.includes && identity.includes && depth >= min_depth_,
          labels.continues && identity.continues && (max_depth_ == -1 || depth < max_depth_)};
}

}  // namespace nexus::cypher::apoc
