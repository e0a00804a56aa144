// The two encodings of an EdgeVec snapshot's metadata. The decoders throw Error.
#pragma once

#include <string>
#include <string_view>

#include "formats/vectors/metadata.h"

namespace nexus::formats::edgevec {

MetadataById DecodePostcard(std::string_view bytes);
MetadataById DecodeJson(std::string_view text);

// Floats must be finite.
std::string EncodeJson(const MetadataById& metadata);

}  // namespace nexus::formats::edgevec
