#include "formats/packed/layout.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace nexus::packed {

uint64_t HashOf(std::string_view name) {
  return XXH64(name.empty() ? "" : name.data(), name.size(), 0);
}

void CheckRecordSize(size_t bytes) {
  if (bytes > UINT32_MAX) throw Fault("A packed record must be smaller than 4 GiB.");
}

}  // namespace nexus::packed
