// The arithmetic on vectors, compiled for each family of processors and chosen at run time.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nexus::hnsw {

// Codes are padded with zeros to a multiple of this.
inline constexpr size_t kCodeBlock = 32;
// An entry begins with a Scale, and has its codes here.
inline constexpr size_t kCodesOffset = 32;

// A vector is about `step` times its codes. Two are `bias + bias - weight * product` apart.
struct Scale {
  float step = 0;
  float bias = 0;
};

// A vector to compare with many entries.
struct Probe {
  const int16_t* codes = nullptr;
  size_t code_count = 0;
  float weighted_step = 0;
  float bias = 0;
};

struct Products {
  float with_other = 0;
  float with_itself = 0;
};

struct Kernels {
  // From the probe to each of some entries, which lie `kCodesOffset + code_count` apart.
  void (*distances)(const Probe& probe, const char* entries, const uint32_t* slots, size_t count,
                    float* out);
  int32_t (*product_of_codes)(const int8_t* left, const int8_t* right, size_t count);
  float (*squared_distance)(const float* left, const float* right, size_t count);
  Products (*products)(const float* vector, const float* other, size_t count);
  // Subtracts the centre, and returns the greatest size that is left. `count` is padded.
  float (*subtract)(float* vector, const float* centre, size_t count);
  // Rounds `factor` times each float, and returns the sum of the results' squares. Likewise.
  float (*round)(const float* vector, float factor, size_t count, int16_t* out);
};

// The fastest that this processor can run.
Kernels BestKernels();

}  // namespace nexus::hnsw
