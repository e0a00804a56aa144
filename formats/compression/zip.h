#pragma once

#include <memory>

#include "formats/stream/byte_source.h"
#include "formats/stream/read_buffer.h"

namespace nexus::formats {

// The one file in a ZIP archive, not counting hidden ones. A second file is an Error, which comes
// at the end of the first.
std::unique_ptr<ByteSource> Unzip(ReadBuffer input);

}  // namespace nexus::formats
