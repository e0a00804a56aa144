// What keeps a vector out of a vector index. The engine and the CLI each put it in their own words.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

namespace nexus {

// Sums of squares of such numbers still fit in a float.
inline constexpr float kMaxVectorElement = 1e15F;

struct VectorFault {
  enum class Kind : uint8_t { kNotFinite, kZero, kTooLarge };

  Kind kind;
  size_t element = 0;  // The first that is at fault.
};

inline std::optional<VectorFault> FindVectorFault(std::span<const float> vector, bool is_cosine) {
  const auto first = [&](auto is_at_fault) -> size_t {
    return std::ranges::find_if(vector, is_at_fault) - vector.begin();
  };
  if (const size_t at = first([](float x) { return !std::isfinite(x); }); at < vector.size()) {
    return VectorFault{VectorFault::Kind::kNotFinite, at};
  }
  if (is_cosine) {
    if (first([](float x) { return x != 0; }) < vector.size()) return std::nullopt;
    return VectorFault{VectorFault::Kind::kZero};
  }
  const size_t at = first([](float x) { return std::abs(x) > kMaxVectorElement; });
  if (at == vector.size()) return std::nullopt;
  return VectorFault{VectorFault::Kind::kTooLarge, at};
}

}  // namespace nexus
