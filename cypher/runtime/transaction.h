#pragma once

#include <chrono>

#include <absl/random/random.h>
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

// Ends a run beside other writers. The statement can start again as the only one.
struct NeedsWriter {};

// Where a query runs. Whoever starts the query provides it, and commits it or rolls it back after.
class Transaction {
 public:
  enum class Outcome : uint8_t { kCommit, kRollBack };

  virtual ~Transaction() = default;

  virtual const GraphView& view() const = 0;
  // Called only by a query that says it writes. It is the same object as the view.
  virtual WriteTransaction& writer() = 0;
  virtual std::chrono::system_clock::time_point start_time() const = 0;
  // A statement that may have to be repeated with the same result gets these two from here.
  virtual std::chrono::system_clock::time_point statement_time() const {
    return std::chrono::system_clock::now();
  }
  virtual absl::BitGen* random() { return nullptr; }

  // For CALL IN TRANSACTIONS; it may block. A commit that a constraint refuses throws, and is
  // followed by a call with kRollBack if the query is to go on.
  virtual void EndAndBeginAgain(Outcome outcome) = 0;
  // For CALL IN CONCURRENT TRANSACTIONS: frees the writer, and returns that many concurrent
  // transactions, each for one thread. If there can be none, it does nothing.
  virtual std::vector<std::unique_ptr<Transaction>> BeginConcurrentBatches(size_t /*count*/) {
    return {};
  }
  // After those have run; it may block. Takes the writer again, and with a batch, its changes too.
  // Returns false if there is no batch, or if it has read what a later commit has changed.
  virtual bool Resume(Transaction* /*batch*/) { return false; }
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
  // From now on, the statement must not be stopped to be started again. If that cannot be promised,
  // it throws NeedsWriter.
  virtual void ForbidRestart() {}
};

}  // namespace nexus::cypher
