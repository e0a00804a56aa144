#pragma once

#include "cypher/executor/execution.h"

namespace nexus::cypher {

// With a profile, each step has its real rows, time and memory.
std::vector<PlanStep> Explain(const plan::Plan& plan, const std::optional<Profile>& profile);

}  // namespace nexus::cypher
