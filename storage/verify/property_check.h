#pragma once

#include <optional>

#include "base/value/value.h"
#include "storage/graph/graph_state.h"

namespace nexus {

// Checks the property chains of live records, trusting no pointer. Throws kDataDamaged.
class PropertyCheck {
 public:
  explicit PropertyCheck(const GraphState& state);

  // Each chain may be checked once. Returns the hidden property, if it has one.
  std::optional<Value> CheckChain(uint64_t head);

 private:
  [[noreturn]] void Fail(uint64_t offset, std::string_view why) const;

  const GraphState& state_;
  const uint32_t key_count_;
  std::vector<bool> reached_;  // For each place at which a record can start.
  std::vector<KeyId> keys_;
};

}  // namespace nexus
