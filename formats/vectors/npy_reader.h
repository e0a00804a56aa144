#pragma once

#include <cstddef>
#include <memory>

#include "formats/vectors/vector_reader.h"

namespace nexus::formats {

// Reads a matrix of real numbers as one vector a row, and a 1-D array as one vector. A matrix in
// Fortran order takes a pass over the file for each `block_bytes` of it.
std::unique_ptr<VectorReader> ReadNpy(OpenSource open, size_t block_bytes = size_t{256} << 20);

}  // namespace nexus::formats
