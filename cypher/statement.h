#pragma once

#include "cypher/planner/statistics.h"
#include "cypher/query.h"

namespace nexus::cypher {

// A text made ready to run, any number of times and on many threads at once.
struct Statement {
  bool IsGoodFor(const GraphView& view) const {
    return view.schema() == plan.schema && assumptions.HoldFor(view);
  }

  // In the order of its parameters. `given` is a map. Throws kParameterMissing.
  std::vector<Datum> ValuesOf(const Datum& given) const;

  std::string text;
  syntax::Mode mode{};
  Query::Access access{};
  Query::Type type{};
  bool commits_in_batches = false;
  std::vector<std::string> column_names;
  plan::Plan plan;
  plan::Assumptions assumptions;
  uint64_t size_bytes = 0;
};

}  // namespace nexus::cypher
