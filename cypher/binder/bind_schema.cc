#include "cypher/binder/bind_schema.h"

#include "cypher/binder/bind_expressions.h"

namespace nexus::cypher::bound {
namespace {

using namespace types;

}  // namespace

ChangeSchema BindSchemaChange(BindContext& context, const syntax::SchemaChange& change) {
  using Action = SchemaCommand::Action;
  static constexpr ConstraintKind kKinds[] = {ConstraintKind::kUnique, ConstraintKind::kExists,
                                              ConstraintKind::kKey, ConstraintKind::kType};
  context.statement.changes_schema = true;
  context.statement.needs.rights |= change.is_constraint ? admin::kConstraints : admin::kIndexes;
  const Action creation = change.is_constraint ? Action::kCreateConstraint : Action::kCreateIndex;
  const Action removal = change.is_constraint ? Action::kDropConstraint : Action::kDropIndex;
  return {SchemaCommand{
              .action = change.creates ? creation : removal,
              .conditional = change.conditional,
              .index_kind = change.index_kind,
              .constraint_kind = kKinds[static_cast<int>(change.requirement)],
              .entity = change.on_relationships ? EntityKind::kRelationship : EntityKind::kNode,
              .labels_or_types = change.labels_or_types,
              .keys = change.keys,
              .property_type = change.property_type},
          BindAs(context, change.name, kString, "A name"),
          BindAs(context, change.options, kMap, "OPTIONS")};
}

}  // namespace nexus::cypher::bound
