#include "cypher/admin/privilege.h"

#include <algorithm>

#include "cypher/value/compare.h"

namespace nexus::cypher::admin {
namespace {

using enum Action::Scope;

constexpr uint16_t kSchemaRights = kIndexes | kConstraints;

constexpr Action kActions[] = {
    {"access", "ACCESS", kDatabase, kAccess},
    {"schema", "SCHEMA", kDatabase, kSchemaRights},
    {"index", "INDEX MANAGEMENT|INDEXES MANAGEMENT|INDEX|INDEXES", kDatabase, kIndexes},
    {"constraint", "CONSTRAINT MANAGEMENT|CONSTRAINTS MANAGEMENT|CONSTRAINT|CONSTRAINTS", kDatabase,
     kConstraints},
    {"database_actions", "ALL DATABASE PRIVILEGES|ALL PRIVILEGES|ALL", kDatabase,
     kAccess | kSchemaRights},
    {"admin", "ADMIN", kDatabase, kStart | kStop | kTransactions | kMaintenance},
    {"start_database", "START", kDatabase, kStart},
    {"stop_database", "STOP", kDatabase, kStop},
    {"transaction_management",
     "TRANSACTION MANAGEMENT|TRANSACTION MANAGEMENT ( * )|TRANSACTION|TRANSACTION ( * )", kDatabase,
     kTransactions},
    {"token", "NAME MANAGEMENT|NAME", kDatabase},
    {"create_label",
     "CREATE NEW NODE LABEL|CREATE NEW NODE LABELS|CREATE NEW LABEL|CREATE NEW LABELS", kDatabase},
    {"create_reltype",
     "CREATE NEW RELATIONSHIP TYPE|CREATE NEW RELATIONSHIP TYPES|CREATE NEW TYPE|CREATE NEW TYPES",
     kDatabase},
    {"create_propertykey",
     "CREATE NEW PROPERTY NAME|CREATE NEW PROPERTY NAMES|CREATE NEW NAME|CREATE NEW NAMES",
     kDatabase},
    {"show_index", "SHOW INDEX|SHOW INDEXES", kDatabase},
    {"show_constraint", "SHOW CONSTRAINT|SHOW CONSTRAINTS", kDatabase},

    {"traverse", "TRAVERSE", kGraph, kNoRight, true, false},
    {"read", "READ", kGraph, kNoRight, false, true},
    {"match", "MATCH", kGraph, kNoRight, true, true},
    {"write", "WRITE", kGraph, kWrite},
    {"graph_actions", "ALL GRAPH PRIVILEGES|ALL PRIVILEGES|ALL", kGraph, kWrite, true, true},

    {"load", "LOAD", kAllData, kLoad},
    {"database_management", "DATABASE MANAGEMENT", kDbms, kDatabases},
    {"dbms_actions", "ALL DBMS PRIVILEGES|ALL PRIVILEGES|ALL", kDbms, kDatabases | kServer},
    {"execute", "EXECUTE PROCEDURE *|EXECUTE PROCEDURES *", kDbms},
    {"execute_function", "EXECUTE FUNCTION *|EXECUTE FUNCTIONS *", kDbms},
};

std::optional<bool> IsIn(const Datum& property, const Datum& list) {
  std::optional<bool> outcome = false;
  for (const Datum& item : list.list()) {
    const std::optional<bool> is_equal = Equal(property, item);
    if (is_equal == true) return true;
    if (!is_equal) outcome.reset();
  }
  return outcome;
}

std::optional<bool> OutcomeOf(PropertyRule::Test test, const Datum& property,
                              const Datum& constant) {
  using enum PropertyRule::Test;
  if (test == kIsNull || test == kIsNotNull) return property.is_null() == (test == kIsNull);
  if (test == kIn) return IsIn(property, constant);
  if (test == kEqual || test == kNotEqual) {
    const std::optional<bool> is_equal = Equal(property, constant);
    return is_equal ? std::optional(*is_equal == (test == kEqual)) : std::nullopt;
  }
  const std::optional<std::partial_ordering> order = Compare(property, constant);
  if (!order) return std::nullopt;
  if (std::is_eq(*order)) return test == kLessOrEqual || test == kGreaterOrEqual;
  return test == kLess || test == kLessOrEqual ? std::is_lt(*order) : std::is_gt(*order);
}

}  // namespace

std::span<const Action> Actions() { return kActions; }

const Action* FindAction(std::string_view name) {
  const Action* found = std::ranges::find(kActions, name, &Action::name);
  return found != std::end(kActions) ? found : nullptr;
}

bool PropertyRule::IsMetBy(const Datum& property, const Datum& constant) const {
  return OutcomeOf(test, property, constant) == !is_negated;
}

}  // namespace nexus::cypher::admin
