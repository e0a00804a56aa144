// What SHOW lists. Each listing runs as a procedure with no inputs.
#pragma once

#include "cypher/procedures/procedure.h"

namespace nexus::cypher {

struct Listing {
  Procedure procedure;
  // The outputs that are shown without YIELD.
  std::vector<std::string> default_outputs;
};

// `subject` is INDEXES, CONSTRAINTS, PROCEDURES or FUNCTIONS. `filter` is the words before it, in
// capitals with single spaces: "", "ALL", "RANGE", "NODE UNIQUENESS", "BUILT IN". Empty if the
// subject has no such filter. The table must outlive the listing.
std::optional<Listing> FindListing(std::string_view subject, std::string_view filter,
                                   const ProcedureTable& procedures);

}  // namespace nexus::cypher
