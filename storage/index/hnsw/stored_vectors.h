#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "storage/index/entity_reader.h"

namespace nexus::hnsw {

// Reads from the stores the vectors that belong in one index: vector values, and lists of numbers.
// Any id may be passed. Both arguments must outlive it. For one thread.
class StoredVectors {
 public:
  StoredVectors(const PageRoot& pages, const IndexDefinition& index)
      : pages_(pages), index_(index) {}

  // Whether the entity is in the index's target, and has a value that the index does not skip.
  bool Has(uint64_t id) const;

  // Empty unless it has one with the index's dimensions. Valid until the next call.
  std::span<const float> Read(uint64_t id);
  // Calls visit(id, vector) for those that have one, and is faster, as their cache misses overlap.
  void ReadEach(std::span<const uint64_t> ids,
                absl::FunctionRef<void(uint64_t, std::span<const float>)> visit);

  // What is wrong with the entity's value, if it has one. That is then in `last_read`.
  std::optional<std::string> FindFault(uint64_t id);
  std::span<const float> last_read() const { return floats_; }

 private:
  std::optional<PropertyRecord> Locate(uint64_t id) const;
  // Returns whether it is a vector of any size.
  bool Decode(const PropertyRecord& record);
  bool Fits() const;

  const PageRoot& pages_;
  const IndexDefinition& index_;
  std::vector<float> floats_;
};

// The nearest float, or an infinity.
float ToFloat(double number);

}  // namespace nexus::hnsw
