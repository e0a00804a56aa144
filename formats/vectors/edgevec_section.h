#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "formats/vectors/metadata.h"

namespace nexus::formats::edgevec {

// A snapshot's metadata section: all of the file after the tombstones. It may be damaged.
class MetadataSection {
 public:
  // `bytes` must outlive it.
  explicit MetadataSection(std::string_view bytes) : bytes_(bytes) {}

  // Throws an Error whose message is a clause, such as "it is cut short".
  MetadataById Decode() const;

  // The file's checksum covers this section too. Given that of the data before the section, tells
  // whether that data is intact, as long as the section's header or its body is. Empty if neither.
  std::optional<bool> Confirms(uint32_t checksum_before, uint32_t file_checksum) const;

 private:
  std::string_view bytes_;
};

}  // namespace nexus::formats::edgevec
