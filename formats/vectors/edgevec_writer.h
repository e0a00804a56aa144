#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "formats/vectors/metadata.h"

namespace nexus::formats {

struct EdgeVecContents {
  uint32_t dimensions = 0;     // At least 1.
  std::vector<float> vectors;  // Row after row; finite.
  // For each row; distinct, and from 1. An id is a position in the file, so each that is missing
  // below the highest takes the room of a deleted vector.
  std::vector<uint32_t> ids;
  MetadataById metadata;
};

// Writes a snapshot of format 0.4 that EdgeVec can search. Most of the time goes into linking the
// vectors, and `on_linked` is called after each.
void WriteEdgeVec(const EdgeVecContents& contents,
                  const std::function<void(std::string_view)>& write,
                  const std::function<void()>& on_linked = {});

}  // namespace nexus::formats
