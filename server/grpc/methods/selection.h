// Turns the names and ids by which a request selects parts of the graph into the engine's terms.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "nexus/v1/graph.pb.h"
#include "storage/graph/graph_view.h"

namespace nexus::rpc {

using Names = google::protobuf::RepeatedPtrField<std::string>;

// The ids of those names that the view knows, ascending and without repeats.
template <typename Find>
auto KnownIds(const GraphView& view, Find find, const Names& names) {
  std::vector<typename decltype((view.*find)(""))::value_type> ids;
  for (const std::string& name : names) {
    if (const auto id = (view.*find)(name)) ids.push_back(*id);
  }
  std::ranges::sort(ids);
  ids.erase(std::ranges::unique(ids).begin(), ids.end());
  return ids;
}

// A request's `types`: all if it lists none.
class TypeSelection {
 public:
  TypeSelection(const GraphView& view, const Names& names)
      : any_(names.empty()), types_(KnownIds(view, &GraphView::FindType, names)) {}

  // Valid while this selection lives.
  TypeFilter filter() const { return any_ ? TypeFilter::Any() : TypeFilter::Of(types_); }

 private:
  bool any_;
  std::vector<TypeId> types_;
};

// Reads the nodes that have all of some labels, in the order of their ids.
class NodeScan {
 public:
  NodeScan(const GraphView& view, const Names& labels, NodeId from);

  bool done() const { return done_; }
  // Looks at a bounded number of nodes, so it may return none. Valid until the next call.
  std::span<const NodeId> Next();

 private:
  const GraphView& view_;
  std::vector<LabelId> labels_;  // The rarest first.
  NodeId from_;
  bool done_;
  std::vector<NodeId> batch_;
};

// Throws kInvalidArgument for a number that is no direction.
Direction DecodeDirection(v1::Direction direction);

// Each throws kNotFound if there is none.
NodeId ExistingNode(const GraphView& view, uint64_t id);
Relationship ExistingRelationship(const GraphView& view, uint64_t id);

}  // namespace nexus::rpc
