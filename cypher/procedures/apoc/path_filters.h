// What the options of apoc.path say about the nodes and relationships of a path.
#pragma once

#include "cypher/procedures/apoc/graph_reading.h"

namespace nexus::cypher::apoc {

// The map of options must outlive this.
class PathFilters {
 public:
  struct Verdict {
    bool includes = true;   // The path that ends here is a result.
    bool continues = true;  // Longer ones may be.
  };

  PathFilters(const Config& config, Context& context);

  // For the relationships that leave a node at this depth.
  const RelationshipFilter& RelationshipsAt(int64_t depth) const;
  Verdict Judge(NodeId node, int64_t depth) const;

 private:
  // Alternatives, each of which needs all of its labels. One that the graph lacks is empty.
  using LabelChoices = Buffer<Buffer<std::optional<LabelId>>>;
  struct LabelRule {
    LabelChoices allowed;      // +A, or A
    LabelChoices denied;       // -A
    LabelChoices terminators;  // /A
    LabelChoices ends;         // >A
  };

  void AddLabelRule(std::string_view text);
  bool Matches(const LabelChoices& choices, NodeId node) const;
  Verdict JudgeLabels(NodeId node, int64_t depth) const;
  Verdict JudgeIdentity(NodeId node, int64_t depth) const;

  Context& context_;
  const int64_t min_depth_;
  const int64_t max_depth_;
  const bool filters_start_;
  // Otherwise the first relationship filter is used once, and the label rules begin after it.
  const bool begins_at_start_;
  // Each is a sequence that repeats.
  Buffer<RelationshipFilter> relationship_filters_;
  Buffer<LabelRule> label_rules_;
  bool has_end_labels_ = false;
  ChargedSet<NodeId> allowed_;
  ChargedSet<NodeId> denied_;
  ChargedSet<NodeId> terminators_;
  ChargedSet<NodeId> ends_;
};

}  // namespace nexus::cypher::apoc
