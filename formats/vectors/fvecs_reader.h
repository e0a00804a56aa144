// In an .fvecs file each vector is its dimension, a 32-bit integer, and then so many 32-bit floats.
#pragma once

#include <memory>
#include <string_view>

#include "formats/vectors/vector_reader.h"

namespace nexus::formats {

// The format has no magic number, but no text starts as it does.
bool MayBeFvecs(std::string_view head);

std::unique_ptr<VectorReader> ReadFvecs(std::unique_ptr<ByteSource> source);

}  // namespace nexus::formats
