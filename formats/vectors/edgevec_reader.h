#pragma once

#include <memory>

#include "formats/vectors/vector_reader.h"

namespace nexus::formats {

// The ids, tombstones and metadata follow the vectors, so this first reads the whole file, checks
// it and keeps those. The vectors then stream from a second pass.
std::unique_ptr<VectorReader> ReadEdgeVec(const OpenSource& open);

}  // namespace nexus::formats
