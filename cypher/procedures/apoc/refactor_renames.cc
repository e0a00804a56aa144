// apoc.refactor.rename. Each runs in the caller's transaction, and so reports one batch.
#include <algorithm>

#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/graph_writing.h"
#include "cypher/procedures/node_scans.h"
#include "cypher/procedures/schema_text.h"

namespace nexus::cypher::apoc {
namespace {

// Of those given, or of all if none are.
Items Concerned(Kind kind, const Datum& given, Context& context, const auto& is_concerned) {
  Items found;
  const auto consider = [&](const Datum& entity) {
    if (!context.IsDeleted(entity) && is_concerned(entity)) found.push_back(entity);
  };
  if (!given.list().empty()) {
    std::ranges::for_each(Tally(EntitiesOf(kind, given, context)).values(), consider);
  } else if (kind == Kind::kNode) {
    ForEachNode(context, std::nullopt, [&](NodeId node) { consider(Datum::Of(node)); });
  } else {
    ForEachRelationship(context, [&](const Relationship& next) { consider(Datum::Of(next.id)); });
  }
  return found;
}

// It lists the indexes and constraints that still have the old name.
RowSource RenameReport(Kind kind, size_t count, const Datum& old_name, bool is_key,
                       Context& context) {
  const GraphView& view = context.view();
  const auto statements = [&](const auto& definitions) {
    Items texts;
    for (const auto& definition : definitions) {
      const SchemaTarget& target = definition.target;
      if ((target.entity == EntityKind::kNode) == (kind == Kind::kNode) &&
          std::ranges::count(is_key ? KeyNames(view, target) : LabelOrTypeNames(view, target),
                             old_name.string()) > 0)
        texts.push_back(Datum::String(CreateStatement(view, definition)));
    }
    return Datum::List(std::move(texts));
  };
  const Datum zero = Count(0);
  const auto progress = [&](size_t total) {
    return Datum::Map({{"total", Count(total)},
                       {"committed", Count(total)},
                       {"failed", zero},
                       {"errors", Datum::Map({})}});
  };
  const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(
      std::chrono::system_clock::now() - context.statement_time());
  return SourceOf({{Count(1), Count(count), Datum::Integer(seconds.count()), Count(count), zero,
                    zero, zero, Datum::Map({}), progress(1), progress(count),
                    statements(view.schema()->constraints), statements(view.schema()->indexes)}});
}

RowSource RenameLabel(Arguments in, Context& context) {
  const std::optional<LabelId> old = context.view().FindLabel(in[0].string());
  const Items nodes = Concerned(Kind::kNode, in[2], context, [&](const Datum& node) {
    return old && context.view().HasLabel(node.node(), *old);
  });
  for (const Datum& node : nodes) {
    context.Tick(8);
    context.writer().RemoveLabel(node.node(), *old);
    context.writer().AddLabel(node.node(), context.writer().InternLabel(in[1].string()));
  }
  return RenameReport(Kind::kNode, nodes.size(), in[0], false, context);
}

RowSource RenameType(Arguments in, Context& context) {
  const std::optional<TypeId> old = context.view().FindType(in[0].string());
  const Items relationships =
      Concerned(Kind::kRelationship, in[2], context, [&](const Datum& relationship) {
        return LiveRelationship(relationship, context).type == old;
      });
  for (const Datum& relationship : relationships) {
    Relationship changed = LiveRelationship(relationship, context);
    changed.type = context.writer().InternType(in[1].string());
    Recreate(changed, context);
  }
  return RenameReport(Kind::kRelationship, relationships.size(), in[0], false, context);
}

template <Kind kKind>
RowSource RenameKey(Arguments in, Context& context) {
  const std::string_view old = in[0].string();
  const Items entities = Concerned(kKind, in[2], context, [&](const Datum& entity) {
    return !context.Property(entity, old).is_null();
  });
  for (const Datum& entity : entities) {
    const Datum value = context.Property(entity, old);
    SetProperty(entity, old, {}, context);
    SetProperty(entity, in[1].string(), value, context);
  }
  return RenameReport(kKind, entities.size(), in[0], true, context);
}

}  // namespace

Family Renames() {
  const std::string report =
      ": (batches: INTEGER, total: INTEGER, timeTaken: INTEGER, committedOperations: INTEGER, "
      "failedOperations: INTEGER, failedBatches: INTEGER, retries: INTEGER, errorMessages: MAP, "
      "batch: MAP, operations: MAP, constraints: LIST<STRING>, indexes: LIST<STRING>)";
  return {.procedures = {
              {"apoc.refactor.rename.label(oldLabel: STRING, newLabel: STRING, nodes: LIST<NODE> = "
               "[])" +
                   report,
               "Replaces a label, on all nodes or on some.", RenameLabel, Access::kWrites},
              {"apoc.refactor.rename.type(oldType: STRING, newType: STRING, rels: "
               "LIST<RELATIONSHIP> = [], "
               "config: MAP = {})" +
                   report,
               "Replaces a type, on all relationships or on some.", RenameType, Access::kWrites},
              {"apoc.refactor.rename.nodeProperty(oldName: STRING, newName: STRING, nodes: "
               "LIST<NODE> = [], "
               "config: MAP = {})" +
                   report,
               "Replaces a key, on all nodes or on some.", RenameKey<Kind::kNode>, Access::kWrites},
              {"apoc.refactor.rename.typeProperty(oldName: STRING, newName: STRING, rels: "
               "LIST<RELATIONSHIP> = [], "
               "config: MAP = {})" +
                   report,
               "Replaces a key, on all relationships or on some.", RenameKey<Kind::kRelationship>,
               Access::kWrites},
          }};
}

}  // namespace nexus::cypher::apoc
