#include <absl/container/inlined_vector.h>
#include <ranges>
#include "cypher/functions/entity.h"
#include "cypher/functions/groups.h"
#include "cypher/functions/text.h"

namespace nexus::cypher {
namespace {

template <typename Range, typename Convert>
Datum ListOf(const Range& range, Context& context, Convert convert) {
  context.Tick(range.size() / 8);
  Items items;
  items.reserve(range.size());
  for (const auto& item : range) items.push_back(convert(item));
  return Datum::List(std::move(items));
}

Datum Keys(Arguments in, Context& context) {
  const auto string = [](std::string_view key) { return Datum::String(key); };
  if (in[0].is(Kind::kMap))
    return ListOf(in[0].map() | std::views::transform(&Entry::key), context, string);
  context.RequireLive(in[0]);
  const GraphView& view = context.view();
  absl::InlinedVector<std::string_view, 16> names;
  for (const KeyId key :
       in[0].is(Kind::kNode) ? view.Keys(in[0].node()) : view.Keys(in[0].relationship())) {
    names.push_back(view.Name(key));
  }
  std::ranges::sort(names);
  return ListOf(names, context, string);
}

template <auto kRead>
Datum OfEntity(Arguments in, Context& context) {
  return kRead(in[0], context);
}

template <auto kPart>
Datum PathPart(Arguments in, Context& context) {
  return ListOf(in[0].path().*kPart, context, [](auto id) { return Datum::Of(id); });
}

}  // namespace

std::vector<Function> GraphFunctions() {
  using namespace types;
  constexpr uint8_t kVirtualToo = Function::kTakesVirtual;
  return {
      {"id",
       {{"input", kEntity}},
       kInteger,
       "Scalar",
       "The number of a node or relationship.",
       [](Arguments in, Context&) { return Datum::Integer(EntityId(in[0])); },
       kVirtualToo},
      {"elementId",
       {{"input", kEntity}},
       kString,
       "Scalar",
       "A text that tells a node or relationship from all others.",
       [](Arguments in, Context&) { return Datum::String(ElementId(in[0])); },
       kVirtualToo},
      {"labels",
       {{"input", kNode}},
       Type::ListOf(kString),
       "List",
       "A node's labels.",
       [](Arguments in, Context& context) {
         return in[0].is_virtual() ? LabelsOf(in[0], context) : context.Labels(in[0]);
       },
       kVirtualToo},
      {"type",
       {{"input", kRelationship}},
       kString,
       "Scalar",
       "A relationship's type.",
       OfEntity<TypeOf>,
       kVirtualToo},
      {"keys",
       {{"input", kEntity | kMap}},
       Type::ListOf(kString),
       "List",
       "The keys of a node, relationship or map, in ascending order.",
       Keys},
      {"properties",
       {{"input", kEntity | kMap}},
       kMap,
       "Scalar",
       "The properties of a node or relationship, as a map.",
       OfEntity<PropertiesOf>},
      {"startNode",
       {{"input", kRelationship}},
       kNode,
       "Scalar",
       "The node that a relationship leaves.",
       OfEntity<StartOf>,
       kVirtualToo},
      {"endNode",
       {{"input", kRelationship}},
       kNode,
       "Scalar",
       "The node that a relationship points to.",
       OfEntity<EndOf>,
       kVirtualToo},
      {"nodes",
       {{"input", kPath}},
       Type::ListOf(kNode),
       "List",
       "The nodes of a path.",
       PathPart<&Path::nodes>},
      {"relationships",
       {{"input", kPath}},
       Type::ListOf(kRelationship),
       "List",
       "The relationships of a path.",
       PathPart<&Path::relationships>},
      {"length",
       {{"input", kPath}},
       kInteger,
       "Scalar",
       "The number of relationships in a path.",
       [](Arguments in, Context&) {
         return Datum::Integer(std::ssize(in[0].path().relationships));
       }},
  };
}

}  // namespace nexus::cypher
