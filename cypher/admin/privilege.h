// What GRANT and DENY give to a role, and the one table of the actions that they can name.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/value/value.h"
#include "cypher/value/datum.h"
#include "storage/schema/schema.h"

namespace nexus::cypher::admin {

// What the server asks about, as bits.
enum Right : uint16_t {
  kNoRight = 0,
  kAccess = 1 << 0,
  kWrite = 1 << 1,
  kIndexes = 1 << 2,
  kConstraints = 1 << 3,
  kStart = 1 << 4,
  kStop = 1 << 5,
  kTransactions = 1 << 6,
  kMaintenance = 1 << 7,
  kLoad = 1 << 8,
  kDatabases = 1 << 9,
  kServer = 1 << 10,  // Users, roles, tokens, keys and settings.
};

struct Action {
  // What follows ON.
  enum class Scope : uint8_t { kDatabase, kGraph, kDbms, kAllData };

  // Whether it can be limited to some labels or types.
  bool has_segment() const { return (traverses || reads) && rights == kNoRight; }
  // One that every user has anyway, or that comes with WRITE. Scripts for Neo4j grant these.
  bool is_implied() const { return !traverses && !reads && rights == kNoRight; }

  std::string_view name;  // As it is stored, and as SHOW PRIVILEGES has it.
  // The ways to write it, with `|` between them. SHOW uses the first.
  std::string_view spellings;
  Scope scope;
  uint16_t rights = kNoRight;
  bool traverses = false;
  bool reads = false;
};

std::span<const Action> Actions();
// Null if there is none.
const Action* FindAction(std::string_view name);

// A test of one property against a constant.
struct PropertyRule {
  enum class Test : uint8_t {
    kEqual,
    kNotEqual,
    kLess,
    kLessOrEqual,
    kGreater,
    kGreaterOrEqual,
    kIn,
    kIsNull,
    kIsNotNull,
  };

  // As in WHERE, a null outcome is not met, with NOT or without. `constant` is `value`.
  bool IsMetBy(const Datum& property, const Datum& constant) const;
  bool has_value() const { return test < Test::kIsNull; }

  std::string key;
  Test test{};
  bool is_negated = false;
  Value value;
};

inline constexpr auto kTestTexts = std::to_array<std::string_view>(
    {"=", "<>", "<", "<=", ">", ">=", "IN", "IS NULL", "IS NOT NULL"});

// In the place of a database's name.
inline constexpr std::string_view kEveryDatabase = "*";
inline constexpr std::string_view kHomeDatabase = "~";

struct Privilege {
  const Action* action = nullptr;
  bool denies = false;
  std::string database{kEveryDatabase};
  // If the action has a segment.
  EntityKind entity{};
  std::optional<std::string> label_or_type;  // Empty for all.
  std::optional<std::string> key;            // Likewise.
  std::optional<PropertyRule> rule;
};

}  // namespace nexus::cypher::admin
