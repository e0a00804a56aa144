#include "formats/vectors/vector_reader.h"

#include "formats/compression/decompression.h"
#include "formats/stream/read_buffer.h"
#include "formats/vectors/binary_input.h"
#include "formats/vectors/edgevec_layout.h"
#include "formats/vectors/edgevec_reader.h"
#include "formats/vectors/fvecs_reader.h"
#include "formats/vectors/npy_header.h"
#include "formats/vectors/npy_reader.h"

namespace nexus::formats {
namespace {

constexpr size_t kHeadBytes = 8;

constexpr std::pair<std::string_view, std::string_view> kForeignVectorFormats[] = {
    {"PK\x03\x04", "a ZIP archive, as .npz is. Unzip it, and give one .npy file"},
    {"\x89HDF", "an HDF5 file. Save one of its data sets with numpy.save"},
    {"PAR1", "a Parquet file. Save its vectors with numpy.save"},
    {"EVFI", "a flat index of EdgeVec's. Only snapshots of its HNSW indexes can be read"},
};

std::string HeadOf(const OpenSource& open) {
  return std::string(ReadBuffer(open()).Peek(kHeadBytes).substr(0, kHeadBytes));
}

}  // namespace

std::unique_ptr<VectorReader> ReadVectors(const OpenSource& open) {
  const std::string stored_head = HeadOf(open);
  for (const auto& [magic, advice] : kForeignVectorFormats) {
    if (stored_head.starts_with(magic)) throw BadData("the file is {}.", advice);
  }
  const OpenSource open_plain = [open] { return Decompress(open()); };
  const std::string head = HeadOf(open_plain);
  if (head.empty()) throw BadData("the file is empty.");
  if (head.starts_with(edgevec::kMagic)) return ReadEdgeVec(open_plain);
  if (head.starts_with(kNpyMagic)) return ReadNpy(open_plain);
  if (MayBeFvecs(head)) return ReadFvecs(open_plain());
  throw BadData("the file is not an EdgeVec snapshot, a NumPy .npy array or an .fvecs file.");
}

}  // namespace nexus::formats
