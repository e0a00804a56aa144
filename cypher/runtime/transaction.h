#pragma once

#include <chrono>

#include "base/error.h"
#include "cypher/admin/command.h"
#include "storage/txn/write_transaction.h"

namespace nexus::cypher {

class NamedGraphs;

// Whether a failed batch may be skipped. The rest end the query, as later batches would meet them
// too.
inline bool IsAboutTheData(ErrorCode code) {
  return code == ErrorCode::kInvalidArgument || code == ErrorCode::kNotFound ||
         code == ErrorCode::kNodeHasRelationships || code == ErrorCode::kSemanticError ||
         code == ErrorCode::kTypeError || code == ErrorCode::kArithmeticError ||
         code == ErrorCode::kConstraintViolation;
}

// Where a query runs. Whoever starts the query provides it, and commits it or rolls it back after.
class Transaction {
 public:
  enum class Outcome : uint8_t { kCommit, kRollBack };

  virtual ~Transaction() = default;

  virtual const GraphView& view() const = 0;
  // Called only by a query that says it writes. It is the same object as the view.
  virtual WriteTransaction& writer() = 0;
  virtual std::chrono::system_clock::time_point start_time() const = 0;

  // For CALL IN TRANSACTIONS; it may block. A commit that a constraint refuses throws, and is
  // followed by a call with kRollBack if the query is to go on.
  virtual void EndAndBeginAgain(Outcome outcome) = 0;
  // Whether it belongs to the one statement, which may then commit as it goes.
  virtual bool is_implicit() const { return true; }
  // Throws kPermissionDenied unless the caller has those of admin::Right.
  virtual void Require(uint16_t /*rights*/, std::string_view /*action*/) const {}
  // Null where no administration command may run.
  virtual admin::Host* host() { return nullptr; }

  // Empty on a server without users.
  virtual std::string_view user() const { return {}; }
  // Null where there can be none, as in a live query.
  virtual NamedGraphs* named_graphs() { return nullptr; }
  // From now on, the statement must not be stopped to be started again.
  virtual void ForbidRestart() {}
};

}  // namespace nexus::cypher
