// Turns vectors into one byte for each dimension, and says how far off their distances can be.
//
// Under cosine a vector is first cut to length 1. Then the centre of the data is taken off, which
// changes no distance (products do change, so they have no centre), and what is left is scaled so
// that its greatest element is 127. Each vector has its own scale, so none is ever out of range.
#pragma once

#include <span>
#include <vector>

#include "storage/index/hnsw/kernels.h"
#include "storage/schema/schema.h"

namespace nexus::hnsw {

// A vector in 16-bit codes, which lose next to nothing.
struct Query {
  std::vector<float> floats;  // Scratch space.
  std::vector<int16_t> codes;
  Scale scale;
  float length = 0;
};

class Quantizer {
 public:
  // The centre has the index's dimensions.
  Quantizer(Metric metric, std::span<const float> centre);
  // `sample` is some vectors, one after another.
  static Quantizer Fit(Metric metric, size_t dimensions, std::span<const float> sample);

  Metric metric() const { return metric_; }
  std::span<const float> centre() const { return std::span(centre_).first(dimensions_); }
  size_t dimensions() const { return dimensions_; }
  size_t code_count() const { return centre_.size(); }
  const Kernels& kernels() const { return kernels_; }

  // `room` is only to work in.
  Scale Encode(std::span<const float> vector, int8_t* codes, Query& room) const;
  bool IsEncodingOf(std::span<const float> vector, Scale scale, const int8_t* codes,
                    Query& room) const;
  // Near what was encoded, or under cosine near its direction.
  void Decode(Scale scale, const int8_t* codes, std::span<float> out) const;

  // Each is valid until `query` changes.
  Probe Prepare(std::span<const float> vector, Query& query) const;
  Probe Prepare(Scale scale, const int8_t* codes, Query& query) const;

  float Distance(Scale left, const int8_t* left_codes, Scale right,
                 const int8_t* right_codes) const {
    const int32_t product = kernels_.product_of_codes(left_codes, right_codes, code_count());
    return left.bias + right.bias - weight_ * left.step * right.step * static_cast<float>(product);
  }

  // Given the distance from a query to an entry's codes, that to its vector is never less than the
  // first of these, and less than the second about once in a thousand times.
  float SureFloor(float distance, const Query& query, Scale entry) const;
  float LikelyFloor(float distance, const Query& query, Scale entry) const;

 private:
  void Quantize(std::span<const float> vector, float greatest_code, Query& query) const;
  Probe ProbeOf(const Query& query) const;

  Kernels kernels_ = BestKernels();
  Metric metric_;
  float weight_;
  size_t dimensions_;
  float root_dimensions_;
  std::vector<float> centre_;  // Padded like the codes.
};

}  // namespace nexus::hnsw
