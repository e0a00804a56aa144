#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nexus {

// The WAL stores these numbers.
enum class NameKind : uint8_t { kLabel = 0, kType = 1, kKey = 2 };

inline constexpr std::array kNameKinds = {NameKind::kLabel, NameKind::kType, NameKind::kKey};

// Names, numbered from 0 in the order of their adding. A copy is cheap, and is not affected by
// later additions to the original.
class Dictionary {
 public:
  uint32_t size() const;
  std::optional<uint32_t> Find(std::string_view name) const;
  // Valid while this dictionary lives.
  std::string_view Name(uint32_t id) const;

  // The name must be new. Returns its id.
  uint32_t Add(std::string_view name);

 private:
  // Never changed once shared. Sizes at least double from a layer to the older one.
  struct Layer {
    uint32_t first_id = 0;
    std::vector<std::shared_ptr<const std::string>> names;
    absl::flat_hash_map<absl::string_view, uint32_t> ids;
    std::shared_ptr<const Layer> older;
  };

  std::shared_ptr<const Layer> newest_;
};

}  // namespace nexus
