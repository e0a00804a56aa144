// indexes/hnsw_*.bin: a vector index between runs. docs/storage-format.md has the layout.
//
//   header | graph | vectors | mapping | tombstones | a CRC-32C for each of the four sections
#pragma once

#include <memory>

#include "storage/index/hnsw/graph.h"
#include "storage/index/hnsw/linking.h"
#include "storage/index/hnsw/stored_vectors.h"

namespace nexus::hnsw {

inline constexpr uint32_t kFileVersion = 1;

#pragma pack(push, 1)
struct FileHeader {
  std::array<char, 8> magic{'N', 'E', 'X', 'U', 'S', 'K', 'N', 'N'};
  uint32_t version = kFileVersion;
  uint32_t dimensions = 0;
  uint32_t m = 0;
  uint32_t ef_construction = 0;
  Metric metric{};
  uint64_t count = 0;  // Tombstones included.
  uint8_t flags = 0;
  uint16_t padding = 0;
  uint64_t seed = 0;
  uint64_t graph_bytes = 0;
  Epoch epoch{};
  uint32_t checksum = 0;
};
#pragma pack(pop)
static_assert(sizeof(FileHeader) == 64 && offsetof(FileHeader, metric) == 24 &&
              offsetof(FileHeader, count) == 25 && offsetof(FileHeader, seed) == 36 &&
              offsetof(FileHeader, checksum) == 60);

struct Contents {
  std::shared_ptr<Graph> graph;
  uint64_t seed = 0;         // It decides the entries' levels.
  uint64_t sample_size = 0;  // How many vectors the quantiser's centre is the mean of.
};

// `state` is at the graph's last watermark. Returns the checksum for the catalog.
uint64_t WriteFile(File& file, const Cipher& cipher, const Contents& contents,
                   const IndexedState& state, const IndexDefinition& definition,
                   const Pause& pause);

// Each throws kDataDamaged, naming `source`, unless the file is whole and has the catalog's
// checksum. This reads only its two ends.
FileHeader ReadHeader(const File& file, const Cipher& cipher, uint64_t checksum,
                      std::string_view source);
// Its entries appear, and its tombstones vanish, at position 0.
Contents ReadFile(const File& file, const Cipher& cipher, uint64_t checksum,
                  std::string_view source, const Pause& pause);

}  // namespace nexus::hnsw
