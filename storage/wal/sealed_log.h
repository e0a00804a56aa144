// A sealed log is a closed one, compressed as a series of zstd frames, which any zstd reader takes
// as one stream.
#pragma once

#include "base/scheduler/pacer.h"
#include "storage/file/compression.h"
#include "storage/wal/log_reader.h"

namespace nexus {

// What each Zstandard frame but the last holds.
inline constexpr uint64_t kSealedPartBytes = uint64_t{128} << 10;

// To a file of `size` bytes. Returns its new size.
uint64_t AppendSealedPart(File& sealed, uint64_t size, std::string_view part,
                          CompressionLevel level = CompressionLevel::kUsual);

void CompressLog(const File& closed, File& sealed, Pacer& pacer);

// Reads as the closed log did, with little memory. For one thread at a time.
LogFile OpenSealedLog(const DataDirectory& directory, const Path& name);

}  // namespace nexus
