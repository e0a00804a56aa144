// Reads files of vectors. docs/vector-files.md describes each format.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "formats/stream/byte_source.h"
#include "formats/vectors/metadata.h"

namespace nexus::formats {

// Far above any embedding. It bounds what one row can cost.
inline constexpr uint32_t kMaxFileDimensions = 1 << 16;

// Gives a file's bytes from the start, each time that it is called.
using OpenSource = std::function<std::unique_ptr<ByteSource>()>;

struct VectorRow {
  uint64_t row = 0;  // Counted from 0, deleted vectors included.
  uint64_t id = 0;   // The row, if the format has no ids.
  std::vector<float> vector;
  Metadata metadata;
};

// What is known of a file before its rows are read.
struct VectorFileFacts {
  uint32_t dimensions = 0;       // From 1 to kMaxFileDimensions.
  std::optional<uint64_t> rows;  // If the file says. Deleted vectors count.
  uint64_t deleted = 0;
  std::set<std::string> metadata_keys;
  std::vector<std::string> warnings;  // In lower case, to follow the file's name.
};

// Memory grows with the bytes that a file has, never with the sizes that it claims. Faults are
// thrown as Error, and one may come after good rows.
class VectorReader {
 public:
  virtual ~VectorReader() = default;

  virtual const VectorFileFacts& facts() const = 0;
  // Skips deleted vectors. False at the end.
  virtual bool Next(VectorRow& row) = 0;
};

// Tells the format, and any compression, by the first bytes. The reader keeps `open`.
std::unique_ptr<VectorReader> ReadVectors(const OpenSource& open);

}  // namespace nexus::formats
