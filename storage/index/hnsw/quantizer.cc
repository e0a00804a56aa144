#include "storage/index/hnsw/quantizer.h"

#include <algorithm>
#include <cmath>

#include "base/bytes.h"
#include "storage/index/hnsw/metric.h"

namespace nexus::hnsw {
namespace {

constexpr float kGreatestCode = 127;
// Of the terms of a distance, what rounding to floats may have changed.
constexpr float kRoundingShare = 4e-6F;
// Three standard deviations of an error that is spread evenly over one step.
constexpr float kLikelySteps = 0.87F;

double FactorOf(Metric metric, std::span<const float> vector, const Kernels& kernels) {
  if (metric != Metric::kCosine) return 1;
  const double length = LengthOf(vector, kernels);
  return length > 0 ? 1 / length : 0;
}

float Shortened(float square, float by) {
  const float root = std::max(0.0F, std::sqrt(std::max(0.0F, square)) - by);
  return root * root;
}

}  // namespace

Quantizer::Quantizer(Metric metric, std::span<const float> centre)
    : metric_(metric),
      weight_(metric == Metric::kDotProduct ? 1 : 2),
      dimensions_(centre.size()),
      root_dimensions_(std::sqrt(static_cast<float>(dimensions_))),
      centre_(RoundUp(dimensions_, kCodeBlock)) {
  std::ranges::copy(centre, centre_.begin());
}

Quantizer Quantizer::Fit(Metric metric, size_t dimensions, std::span<const float> sample) {
  std::vector<double> mean(dimensions);
  for (size_t at = 0; metric != Metric::kDotProduct && at < sample.size(); at += dimensions) {
    const std::span<const float> vector = sample.subspan(at, dimensions);
    const double share = static_cast<double>(dimensions) / static_cast<double>(sample.size());
    const double factor = share * FactorOf(metric, vector, BestKernels());
    for (size_t i = 0; i < dimensions; ++i) mean[i] += factor * vector[i];
  }
  return {metric, std::vector<float>(mean.begin(), mean.end())};
}

void Quantizer::Quantize(std::span<const float> vector, float greatest_code, Query& query) const {
  query.floats.assign(vector.begin(), vector.end());
  query.floats.resize(code_count());
  query.codes.resize(code_count());
  if (const double factor = FactorOf(metric_, vector, kernels_); factor != 1) {
    for (float& element : query.floats) element = static_cast<float>(element * factor);
  }
  const float greatest = kernels_.subtract(query.floats.data(), centre_.data(), code_count());
  const float factor = greatest > 1e-30F ? greatest_code / greatest : 0;
  const float squares =
      kernels_.round(query.floats.data(), factor, code_count(), query.codes.data());
  const float step = greatest / greatest_code;
  query.length = step * std::sqrt(squares);
  query.scale = {step, metric_ == Metric::kDotProduct ? 0 : step * step * squares};
}

Scale Quantizer::Encode(std::span<const float> vector, int8_t* codes, Query& room) const {
  Quantize(vector, kGreatestCode, room);
  std::ranges::transform(room.codes, codes, [](int16_t code) { return static_cast<int8_t>(code); });
  return room.scale;
}

bool Quantizer::IsEncodingOf(std::span<const float> vector, Scale scale, const int8_t* codes,
                             Query& room) const {
  Quantize(vector, kGreatestCode, room);
  return room.scale.step == scale.step && std::equal(room.codes.begin(), room.codes.end(), codes);
}

void Quantizer::Decode(Scale scale, const int8_t* codes, std::span<float> out) const {
  for (size_t i = 0; i < dimensions_; ++i) out[i] = centre_[i] + scale.step * codes[i];
}

Probe Quantizer::Prepare(std::span<const float> vector, Query& query) const {
  const size_t fitting = INT32_MAX / (static_cast<size_t>(kGreatestCode) * code_count());
  Quantize(vector, static_cast<float>(std::min<size_t>(fitting, INT16_MAX)), query);
  return ProbeOf(query);
}

Probe Quantizer::Prepare(Scale scale, const int8_t* codes, Query& query) const {
  query.codes.assign(codes, codes + code_count());
  query.scale = scale;
  return ProbeOf(query);
}

Probe Quantizer::ProbeOf(const Query& query) const {
  return {query.codes.data(), code_count(), weight_ * query.scale.step, query.scale.bias};
}

float Quantizer::SureFloor(float distance, const Query& query, Scale entry) const {
  // How far a vector can be from its codes, in steps, with a little to spare.
  const float reach = 0.51F * root_dimensions_;
  if (metric_ == Metric::kDotProduct) {
    const float entry_length = (kGreatestCode + 1) * entry.step * root_dimensions_;
    return distance - reach * (entry.step * query.length + query.scale.step * entry_length);
  }
  const float terms = metric_ == Metric::kCosine ? 2 : query.scale.bias + entry.bias;
  return Shortened(distance - kRoundingShare * terms, reach * (entry.step + query.scale.step));
}

float Quantizer::LikelyFloor(float distance, const Query& query, Scale entry) const {
  if (metric_ == Metric::kDotProduct) return distance - kLikelySteps * entry.step * query.length;
  const float own_error = entry.step * entry.step * static_cast<float>(dimensions_) / 12;
  return Shortened(distance - own_error - kRoundingShare * (query.scale.bias + entry.bias),
                   kLikelySteps * entry.step);
}

}  // namespace nexus::hnsw
