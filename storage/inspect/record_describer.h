#pragma once

#include <functional>

#include "storage/catalog/catalog.h"
#include "storage/inspect/inspect.h"

namespace nexus {

// The stores as bytes, from a snapshot or straight from the files.
struct StoreImage {
  std::array<Dictionary, kNameKinds.size()> names;
  std::array<uint64_t, kStoreFiles.size()> used_bytes{};
  std::function<std::string(FileId store, uint64_t page)> read_page;  // Header and body.
};

// It trusts none of the bytes.
std::vector<InspectedItem> Describe(const StoreImage& image, InspectTarget target);

}  // namespace nexus
