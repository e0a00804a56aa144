#pragma once

#include "storage/verify/file_check.h"

namespace nexus {

// That the file of each vector index is whole and, but for its tail, has the stores' vectors.
void CheckVectorFiles(const DataDirectory& directory, const GraphState& state,
                      const AtRest& at_rest, const Cancellation& cancellation,
                      VerifyReport& report);

}  // namespace nexus
