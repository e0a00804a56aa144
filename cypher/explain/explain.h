#pragma once

#include "cypher/executor/execution.h"

namespace nexus::cypher {

// With a profile, each step has its real rows and time.
std::vector<PlanStep> Explain(const plan::Plan& plan, const std::optional<Profile>& profile);

}  // namespace nexus::cypher
