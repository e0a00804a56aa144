#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "client/cli/output/message_json.h"
#include "client/cli/vectors/vector_index.h"

namespace nexus::cli {

// The vectors that a property holds in one snapshot, in the order of their owners' ids.
class VectorScan {
 public:
  struct Row {
    uint64_t owner_id;
    std::span<const float> vector;
    const PropertyMap& properties;
  };
  enum class Detail : uint8_t { kVectorOnly, kAllProperties };

  // Goes through them once, to count them. Throws BadInput if they differ in dimension, or if there
  // are none and `dimensions` is not known.
  VectorScan(client::Transaction& snapshot, VectorProperty property,
             std::optional<uint64_t> dimensions);

  const VectorProperty& property() const { return property_; }
  uint64_t count() const { return count_; }
  uint32_t dimensions() const { return dimensions_; }

  // Returns how many owners it passed over, as their value is no vector.
  uint64_t ForEach(Detail detail, const std::function<void(const Row&)>& visit);

 private:
  client::Transaction& snapshot_;
  VectorProperty property_;
  uint64_t count_ = 0;
  uint32_t dimensions_;
};

}  // namespace nexus::cli
