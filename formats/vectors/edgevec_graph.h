// EdgeVec searches the HNSW graph that a snapshot holds, and never builds one on loading.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace nexus::formats::edgevec {

// What EdgeVec assumes of every snapshot, whatever its header says. So too the Euclidean metric.
inline constexpr uint32_t kUpperNeighbors = 12;
inline constexpr uint32_t kBaseNeighbors = 24;

// A vector's neighbours, as rows, on each of its layers from the base up.
using Layers = std::vector<std::vector<uint32_t>>;

// Links the rows of `vectors`, which are finite, and calls `on_linked` after each.
std::vector<Layers> LinkVectors(std::span<const float> vectors, uint32_t dimensions,
                                const std::function<void()>& on_linked);

}  // namespace nexus::formats::edgevec
