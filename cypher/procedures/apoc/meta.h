// What the parts of apoc.meta share.
#pragma once

#include <absl/functional/function_ref.h>

#include "cypher/procedures/apoc/values.h"

namespace nexus::cypher::apoc {

// "INTEGER", "LOCAL_DATE_TIME", "LIST".
std::string_view ApocTypeName(Kind kind);

// The options that choose what to look at. Their map must outlive this.
class MetaScope {
 public:
  MetaScope(const Datum& options, Context& context);

  bool Covers(LabelId label) const;
  bool Covers(TypeId type) const;
  bool limits_labels() const { return !labels_.included.empty() || !labels_.excluded.empty(); }
  bool limits_types() const { return !types_.included.empty() || !types_.excluded.empty(); }

  // Evenly spread over a label's nodes: all of them, or at least as many as the option `sample`.
  void ForEachSampled(LabelId label, absl::FunctionRef<void(NodeId)> visit) const;
  // The outgoing ones, and of each type at most as many as the option `maxRels`.
  void ForEachSampled(NodeId node, absl::FunctionRef<void(const Neighbor&)> visit) const;

 private:
  struct Choice {
    bool Covers(std::string_view name) const {
      return (included.empty() || included.contains(name)) && !excluded.contains(name);
    }

    ChargedSet<std::string_view> included;
    ChargedSet<std::string_view> excluded;
  };

  Context& context_;
  Choice labels_;
  Choice types_;
  uint64_t sample_;
  uint64_t max_relationships_;
};

}  // namespace nexus::cypher::apoc
