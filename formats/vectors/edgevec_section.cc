#include "formats/vectors/edgevec_section.h"

#include "formats/vectors/edgevec_layout.h"
#include "formats/vectors/edgevec_metadata.h"

namespace nexus::formats::edgevec {
namespace {

// The file's checksum if the section were as `header` describes it.
uint32_t ChecksumWith(const MetadataHeader& header, uint32_t before) {
  return crc32_combine(Checksum(BytesOf<MetadataHeader>({&header, 1}), before), header.checksum,
                       header.size_bytes);
}

}  // namespace

MetadataById MetadataSection::Decode() const {
  if (bytes_.size() < sizeof(MetadataHeader)) throw BadData("it is cut short");
  const auto header = Load<MetadataHeader>(bytes_);
  const MetadataHeader known;
  if (header.magic != known.magic) throw BadData("it does not start with META");
  if (header.version > known.version) throw BadData("it is of version {}", header.version);
  const std::string_view body = bytes_.substr(sizeof(header), header.size_bytes);
  if (body.size() < header.size_bytes) throw BadData("it is cut short");
  if (Checksum(body) != header.checksum) throw BadData("its checksum is wrong");
  if (header.encoding == Encoding::kJson) return DecodeJson(body);
  if (header.encoding != Encoding::kPostcard) {
    throw BadData("it has the unknown encoding {}", static_cast<int>(header.encoding));
  }
  try {
    return DecodePostcard(body);
  } catch (const Error&) {
    if (!body.starts_with("{\"")) throw;
    return DecodeJson(body);
  }
}

std::optional<bool> MetadataSection::Confirms(uint32_t checksum_before,
                                              uint32_t file_checksum) const {
  if (Checksum(bytes_, checksum_before) == file_checksum) return true;
  if (bytes_.size() < sizeof(MetadataHeader)) return std::nullopt;
  const auto header = Load<MetadataHeader>(bytes_);
  if (ChecksumWith(header, checksum_before) == file_checksum) return true;

  const std::string_view body = bytes_.substr(sizeof(header));
  MetadataHeader rebuilt = {.size_bytes = static_cast<uint32_t>(body.size()),
                            .checksum = Checksum(body)};
  for (const Encoding encoding : {Encoding::kPostcard, Encoding::kJson}) {
    rebuilt.encoding = encoding;
    if (ChecksumWith(rebuilt, checksum_before) == file_checksum) return true;
  }
  if (header.magic == rebuilt.magic || header.checksum == rebuilt.checksum) return false;
  return std::nullopt;
}

}  // namespace nexus::formats::edgevec
