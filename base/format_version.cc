#include "base/format_version.h"

#include "base/error.h"

namespace nexus {

void RefuseNewerFormat(uint64_t version, std::string_view source) {
  if (version > kFormatVersion) {
    throw Error(ErrorCode::kUnsupportedFormat,
                "{} has format version {}, and this Nexus reads only up to version {}. Use a newer "
                "Nexus.",
                source, version, kFormatVersion);
  }
}

}  // namespace nexus
