// What the files of the procedures algo.* share.
#pragma once

#include "cypher/procedures/algorithm_options.h"
#include "cypher/procedures/procedure.h"

namespace nexus::cypher::algo {

// Gives it `config` as its last input.
using AddProcedure = std::function<void(Procedure)>;

void AddPathProcedures(const AddProcedure& add);
void AddSimilarityProcedures(const AddProcedure& add);

// With its direction and its weights.
Subgraph ReadWeightedSubgraph(AlgorithmConfig& config, const Context& context);

}  // namespace nexus::cypher::algo
