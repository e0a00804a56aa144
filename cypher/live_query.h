// A read query whose result is followed from commit to commit.
//
// A match gives other rows after a commit than before only if the commit touched one of its nodes
// or relationships. So the patterns are matched outward from those, once in the snapshot before and
// once in the one after: the first rows leave the result, and the second join it. Only groupings
// keep state. See live/incremental_plan.h.
#pragma once

#include <absl/functional/function_ref.h>

#include "cypher/engine.h"
#include "storage/feed/commit_tail.h"

namespace nexus::cypher {

// One thread at a time may use it, and it may move between threads. It keeps no snapshot.
class LiveQuery {
 public:
  // `sign` is 1 for a row that joins the result, and -1 for one that leaves it. The row's nodes and
  // relationships are to be read through `context`.
  using Sink =
      absl::FunctionRef<void(std::span<const Datum> row, int sign, const Context& context)>;

  // Throws kInvalidArgument for a statement that writes or is not deterministic.
  LiveQuery(Engine& engine, std::string_view text, const Datum& parameters, const GraphView& view,
            const Cancellation& cancellation = Cancellation::Never());
  ~LiveQuery();

  const std::vector<std::string>& column_names() const;
  // The part of the statement that rules out Advance, so that Run must be used. Empty if there is
  // none.
  const std::string& rerun_reason() const;
  // Other commits do not change the result.
  const Interest& interest() const;

  // Gives the whole result, and starts afresh from there.
  void Run(const GraphView& view, Sink sink,
           const Cancellation& cancellation = Cancellation::Never());

  // Gives the commit's effect, with rows that may cancel out. No commit of interest may lie between
  // `before` and the last call. After a failure only Run may follow, and that may succeed: here
  // conditions are tested in another order.
  void Advance(const GraphView& before, const LoggedCommit& commit, const GraphView& after,
               Sink sink, const Cancellation& cancellation = Cancellation::Never());

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace nexus::cypher
