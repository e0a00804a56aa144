#include "storage/index/hnsw/kernels.h"

#include <algorithm>
#include <cstring>

#include "base/prefetch.h"

// Highway includes this file again for each target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "storage/index/hnsw/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace nexus::hnsw::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kCodeBlock / 2>;
using Sums = hn::Rebind<int32_t, Floats>;
using Words = hn::CappedTag<int16_t, kCodeBlock>;

HWY_INLINE hn::Vec<Words> LoadWords(const int16_t* from) { return hn::LoadU(Words(), from); }
HWY_INLINE hn::Vec<Words> LoadWords(const int8_t* from) {
  return hn::PromoteTo(Words(), hn::LoadU(hn::Rebind<int8_t, Words>(), from));
}

template <typename Tag>
HWY_INLINE auto Total(Tag tag, hn::Vec<Tag> lanes) {
  return hn::GetLane(hn::SumOfLanes(tag, lanes));
}

// As it goes, it prefetches as many bytes from `upcoming`, which is faster than asking in a burst.
template <typename Code>
HWY_INLINE int32_t Product(const Code* left, const int8_t* right, size_t count,
                           const char* upcoming) {
  auto sum = hn::Zero(Sums());
  auto other_sum = hn::Zero(Sums());
  for (size_t block = 0; block < count; block += kCodeBlock) {
    __builtin_prefetch(upcoming + block);
#pragma GCC unroll 4
    for (size_t i = 0; i < kCodeBlock; i += hn::Lanes(Words())) {
      sum = hn::ReorderWidenMulAccumulate(Sums(), LoadWords(left + block + i),
                                          LoadWords(right + block + i), sum, other_sum);
    }
  }
  return Total(Sums(), hn::Add(sum, other_sum));
}

void Distances(const Probe& probe, const char* entries, const uint32_t* slots, size_t count,
               float* out) {
  constexpr size_t kBytesAhead = 2560;
  const size_t stride = kCodesOffset + probe.code_count;
  const size_t ahead = std::max<size_t>(1, kBytesAhead / stride);
  for (size_t i = 0; i < std::min(ahead, count); ++i) {
    PrefetchBytes(entries + slots[i] * stride, std::min(stride, kBytesAhead));
  }
  for (size_t i = 0; i < count; ++i) {
    const char* entry = entries + slots[i] * stride;
    const char* upcoming = entries + slots[std::min(i + ahead, count - 1)] * stride;
    __builtin_prefetch(upcoming);
    Scale scale;
    std::memcpy(&scale, entry, sizeof(scale));
    const int32_t product =
        Product(probe.codes, reinterpret_cast<const int8_t*>(entry + kCodesOffset),
                probe.code_count, upcoming + kCodesOffset);
    out[i] =
        probe.bias + scale.bias - probe.weighted_step * scale.step * static_cast<float>(product);
  }
}

int32_t ProductOfCodes(const int8_t* left, const int8_t* right, size_t count) {
  return Product(left, right, count, reinterpret_cast<const char*>(right));
}

float SquaredDistance(const float* left, const float* right, size_t count) {
  const Floats tag;
  const size_t lanes = hn::Lanes(tag);
  auto even = hn::Zero(tag);
  auto odd = hn::Zero(tag);
  size_t i = 0;
  for (; i + 2 * lanes <= count; i += 2 * lanes) {
    const auto first = hn::Sub(hn::LoadU(tag, left + i), hn::LoadU(tag, right + i));
    const auto second =
        hn::Sub(hn::LoadU(tag, left + i + lanes), hn::LoadU(tag, right + i + lanes));
    even = hn::MulAdd(first, first, even);
    odd = hn::MulAdd(second, second, odd);
  }
  float sum = Total(tag, hn::Add(even, odd));
  for (; i < count; ++i) sum += (left[i] - right[i]) * (left[i] - right[i]);
  return sum;
}

Products ProductsOf(const float* vector, const float* other, size_t count) {
  const Floats tag;
  auto with_other = hn::Zero(tag);
  auto with_itself = hn::Zero(tag);
  size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    const auto lanes = hn::LoadU(tag, vector + i);
    with_other = hn::MulAdd(lanes, hn::LoadU(tag, other + i), with_other);
    with_itself = hn::MulAdd(lanes, lanes, with_itself);
  }
  Products sums{Total(tag, with_other), Total(tag, with_itself)};
  for (; i < count; ++i) {
    sums.with_other += vector[i] * other[i];
    sums.with_itself += vector[i] * vector[i];
  }
  return sums;
}

float Subtract(float* vector, const float* centre, size_t count) {
  const Floats tag;
  auto greatest = hn::Zero(tag);
  for (size_t i = 0; i < count; i += hn::Lanes(tag)) {
    const auto left = hn::Sub(hn::LoadU(tag, vector + i), hn::LoadU(tag, centre + i));
    greatest = hn::Max(greatest, hn::Abs(left));
    hn::StoreU(left, tag, vector + i);
  }
  return hn::GetLane(hn::MaxOfLanes(tag, greatest));
}

float RoundAll(const float* vector, float factor, size_t count, int16_t* out) {
  const Floats tag;
  const hn::Rebind<int16_t, Floats> narrow;
  auto squares = hn::Zero(tag);
  for (size_t i = 0; i < count; i += hn::Lanes(tag)) {
    const auto whole = hn::NearestInt(hn::Mul(hn::LoadU(tag, vector + i), hn::Set(tag, factor)));
    const auto rounded = hn::ConvertTo(tag, whole);
    squares = hn::MulAdd(rounded, rounded, squares);
    hn::StoreU(hn::DemoteTo(narrow, whole), narrow, out + i);
  }
  return Total(tag, squares);
}

Kernels TargetKernels() {
  return {Distances, ProductOfCodes, SquaredDistance, ProductsOf, Subtract, RoundAll};
}

}  // namespace nexus::hnsw::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nexus::hnsw {

HWY_EXPORT(TargetKernels);

Kernels BestKernels() { return HWY_DYNAMIC_DISPATCH(TargetKernels)(); }

}  // namespace nexus::hnsw
#endif
