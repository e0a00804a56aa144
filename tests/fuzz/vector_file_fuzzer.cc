// A user's .npy, .fvecs or EdgeVec file, and the two encodings of EdgeVec's metadata.
#include <cstdlib>

#include "formats/vectors/edgevec_layout.h"
#include "formats/vectors/edgevec_metadata.h"
#include "formats/vectors/vector_reader.h"

namespace nexus::formats {
namespace {

// Or hardly any changed header would get past its checksum.
void MendChecksum(std::string& file) {
  if (!file.starts_with(edgevec::kMagic) || file.size() < sizeof(edgevec::Header)) return;
  auto header = Load<edgevec::Header>(file);
  header.header_checksum = edgevec::ChecksumOf(header);
  file.replace(0, sizeof(header), BytesOf<edgevec::Header>({&header, 1}));
}

void ReadFile(std::string_view bytes) {
  constexpr size_t kMaxRows = 4096;
  std::string file(bytes);
  MendChecksum(file);
  const auto reader = ReadVectors([&file] { return ReadMemory(file); });
  const VectorFileFacts& facts = reader->facts();
  VectorRow row;
  for (size_t count = 0; count < kMaxRows && reader->Next(row); ++count) {
    if (row.vector.empty() || row.vector.size() != facts.dimensions) std::abort();
    if (row.row >= facts.rows.value_or(UINT64_MAX)) std::abort();
    for (const auto& [key, value] : row.metadata) {
      if (!facts.metadata_keys.contains(key)) std::abort();
    }
  }
}

void ReadPostcard(std::string_view bytes) { edgevec::DecodePostcard(bytes); }

void ReadJson(std::string_view bytes) {
  const MetadataById metadata = edgevec::DecodeJson(bytes);
  try {
    if (edgevec::DecodeJson(edgevec::EncodeJson(metadata)) != metadata) std::abort();
  } catch (const Error&) {
    std::abort();
  }
}

}  // namespace
}  // namespace nexus::formats

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace formats = nexus::formats;
  for (const auto read : {formats::ReadFile, formats::ReadPostcard, formats::ReadJson}) {
    try {
      read({reinterpret_cast<const char*>(data), size});
    } catch (const nexus::Error&) {
      continue;  // A clear refusal is a right answer.
    }
  }
  return 0;
}
