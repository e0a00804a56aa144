#pragma once

#include <memory>

#include "formats/stream/byte_source.h"

namespace nexus::formats {

// Undoes gzip, zstd, bzip2, xz or ZIP, told by the first bytes, and passes other data through.
// Joined members or frames read as one stream, and one that is damaged or cut short is an Error. So
// are well-known binary formats that cannot be read, such as Parquet: the message names them.
std::unique_ptr<ByteSource> Decompress(std::unique_ptr<ByteSource> source);

}  // namespace nexus::formats
