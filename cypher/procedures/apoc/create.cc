// apoc.create.
#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>

#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_writing.h"

namespace nexus::cypher::apoc {
namespace {

RowSource CreateNodes(Arguments in, Context& context) {
  const std::vector<LabelId> labels = InternLabels(in[0], context);
  Items nodes;
  for (const Datum& map : in[1].is(Kind::kList) ? in[1].list() : in.last(1))
    nodes.push_back(CreateNode(labels, map, context));
  return SourceOfEach(nodes);
}

template <bool kRemovesOthers>
RowSource AddLabels(Arguments in, Context& context) {
  const std::vector<LabelId> labels = InternLabels(in[1], context);
  const Items nodes = EntitiesOf(Kind::kNode, in[0], context);
  for (const Datum& node : nodes) {
    context.Tick(1 + labels.size());
    for (const LabelId old : context.view().Labels(node.node())) {
      if (kRemovesOthers && !std::ranges::binary_search(labels, old))
        context.writer().RemoveLabel(node.node(), old);
    }
    for (const LabelId label : labels) context.writer().AddLabel(node.node(), label);
  }
  return SourceOfEach(nodes);
}

RowSource RemoveLabels(Arguments in, Context& context) {
  const Items nodes = EntitiesOf(Kind::kNode, in[0], context);
  for (const Datum& name : ItemsOf(in[1])) {
    const std::optional<LabelId> label = context.view().FindLabel(NotNull(name).string());
    for (const Datum& node : nodes) {
      context.Tick();
      if (label) context.writer().RemoveLabel(node.node(), *label);
    }
  }
  return SourceOfEach(nodes);
}

// Keys beyond the values are removed.
RowSource Assign(Kind kind, const Datum& targets, Arguments keys, Arguments values,
                 Context& context) {
  const Items entities = EntitiesOf(kind, targets, context);
  for (const Datum& entity : entities) {
    for (size_t i = 0; i < keys.size(); ++i)
      SetProperty(entity, NotNull(keys[i]).string(), i < values.size() ? values[i] : Datum(),
                  context);
  }
  return SourceOfEach(entities);
}

template <Kind kKind>
RowSource AssignOne(Arguments in, Context& context) {
  return Assign(kKind, in[0], in.subspan(1, 1), in.last(1), context);
}

template <Kind kKind>
RowSource AssignMany(Arguments in, Context& context) {
  if (in[1].list().size() != in[2].list().size())
    throw InvalidArgument("The keys and the values must be lists of one size.");
  return Assign(kKind, in[0], in[1].list(), in[2].list(), context);
}

template <Kind kKind>
RowSource AssignNulls(Arguments in, Context& context) {
  return Assign(kKind, in[0], in[1].list(), {}, context);
}

constexpr size_t kUuidBytes = 16;

Datum NewUuid(Arguments, Context& context) { return FindFunction("randomUUID")->call({}, context); }

Datum UuidToBase64(Arguments in, Context&) {
  std::string hex(in[0].string());
  std::erase(hex, '-');
  if (hex.size() != 2 * kUuidBytes || !std::ranges::all_of(hex, absl::ascii_isxdigit))
    throw InvalidArgument("{} is not a UUID.", Quoted(in[0].string()));
  std::string text = absl::Base64Escape(absl::HexStringToBytes(hex));
  std::erase(text, '=');
  return Datum::String(std::move(text));
}

Datum UuidFromBase64(Arguments in, Context&) {
  std::string bytes;
  if (!absl::Base64Unescape(std::string(in[0].string()), &bytes) || bytes.size() != kUuidBytes)
    throw InvalidArgument("{} is not a UUID in Base64.", Quoted(in[0].string()));
  std::string hex = absl::BytesToHexString(bytes);
  for (const size_t place : {8, 13, 18, 23}) hex.insert(place, "-");
  return Datum::String(std::move(hex));
}

RowSource NewUuids(Arguments in, Context& context) {
  return [&context, count = in[0].integer(), next = int64_t{0}](std::span<Datum> row) mutable {
    if (next >= count) return false;
    row[0] = Datum::Integer(next++);
    row[1] = NewUuid({}, context);
    return true;
  };
}

}  // namespace

Family Create() {
  using enum Access;
  return {
      {
          {"apoc.create.uuid(): STRING", "A random UUID.", NewUuid, Function::kVolatile},
          {"apoc.create.uuidBase64(): STRING", "A random UUID, in Base64.",
           [](Arguments, Context& context) {
             return UuidToBase64(std::array{NewUuid({}, context)}, context);
           },
           Function::kVolatile},
          {"apoc.create.uuidHexToBase64(uuid: STRING): STRING", "A UUID in Base64.", UuidToBase64},
          {"apoc.create.uuidBase64ToHex(base64Uuid: STRING): STRING", "A UUID in its usual form.",
           UuidFromBase64},
      },
      {
          {"apoc.create.uuids(count: INTEGER): (row: INTEGER, uuid: STRING)",
           "So many random UUIDs.", NewUuids, kVolatile},
          {"apoc.create.node(labels: LIST<STRING>?, props: MAP?): (node: NODE)", "Creates a node.",
           CreateNodes, kWrites},
          {"apoc.create.nodes(labels: LIST<STRING>?, props: LIST<MAP>): (node: NODE)",
           "Creates a node for each map.", CreateNodes, kWrites},
          {"apoc.create.relationship(from: NODE, relType: STRING, props: MAP?, to: NODE): "
           "(rel: RELATIONSHIP)",
           "Creates a relationship.",
           [](Arguments in, Context& context) {
             return SourceOf({{CreateRelationship(context.writer().InternType(in[1].string()),
                                                  LiveNode(in[0], context),
                                                  LiveNode(in[3], context), in[2], context)}});
           },
           kWrites},
          {"apoc.create.addLabels(nodes: ANY?, labels: LIST<STRING>?): (node: NODE)",
           "Adds labels to nodes.", AddLabels<false>, kWrites},
          {"apoc.create.setLabels(nodes: ANY?, labels: LIST<STRING>): (node: NODE)",
           "Gives nodes just these labels.", AddLabels<true>, kWrites},
          {"apoc.create.removeLabels(nodes: ANY?, labels: LIST<STRING>?): (node: NODE)",
           "Removes labels from nodes.", RemoveLabels, kWrites},
          {"apoc.create.setProperty(nodes: ANY?, key: STRING, value: ANY?): (node: NODE)",
           "Sets a property of nodes.", AssignOne<Kind::kNode>, kWrites},
          {"apoc.create.setProperties(nodes: ANY?, keys: LIST<STRING>, values: LIST): (node: NODE)",
           "Sets properties of nodes.", AssignMany<Kind::kNode>, kWrites},
          {"apoc.create.removeProperties(nodes: ANY?, keys: LIST<STRING>): (node: NODE)",
           "Removes properties from nodes.", AssignNulls<Kind::kNode>, kWrites},
          {"apoc.create.setRelProperty(rels: ANY?, key: STRING, value: ANY?): (rel: RELATIONSHIP)",
           "Sets a property of relationships.", AssignOne<Kind::kRelationship>, kWrites},
          {"apoc.create.setRelProperties(rels: ANY?, keys: LIST<STRING>, values: LIST): "
           "(rel: RELATIONSHIP)",
           "Sets properties of relationships.", AssignMany<Kind::kRelationship>, kWrites},
          {"apoc.create.removeRelProperties(rels: ANY?, keys: LIST<STRING>): (rel: RELATIONSHIP)",
           "Removes properties from relationships.", AssignNulls<Kind::kRelationship>, kWrites},
      }};
}

}  // namespace nexus::cypher::apoc
