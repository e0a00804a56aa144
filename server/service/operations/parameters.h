#pragma once

#include <absl/functional/function_ref.h>

#include "base/scheduler/cancellation.h"
#include "base/value/limits.h"
#include "cypher/value/datum.h"

namespace nexus::service {

// Makes the parameters of one query, within the limits. While it lives, what its thread allocates
// for them counts against the server's memory bound alone. Unlike a property, a parameter may fill
// the whole message.
class ParameterReader {
 public:
  ParameterReader(const Limits& limits, const Cancellation& cancellation);

  // Runs `read`, and has its error name the parameter.
  static cypher::Datum Named(std::string_view name, absl::FunctionRef<cypher::Datum()> read);

  // `depth` counts the lists and maps around it.
  cypher::Datum Read(Value value, uint32_t depth) const;
  // For a front end that reads lists and maps by itself. Throws if one may not begin at that depth.
  void RequireRoomToNest(uint32_t depth) const;

 private:
  const Limits& limits_;
  cypher::MemoryBudget budget_{UINT64_MAX, UINT32_MAX};
  const cypher::MemoryBudget::Scope scope_{&budget_};
};

// As a map.
cypher::Datum ReadParameters(Map parameters, const Limits& limits,
                             const Cancellation& cancellation);

}  // namespace nexus::service
