#include "storage/index/hnsw/stored_vectors.h"

#include <array>
#include <cmath>
#include <limits>

#include "storage/index/hnsw/metric.h"

namespace nexus::hnsw {

float ToFloat(double number) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  if (std::abs(number) > std::numeric_limits<float>::max())
    return number < 0 ? -kInfinity : kInfinity;
  return static_cast<float>(number);
}

std::optional<PropertyRecord> StoredVectors::Locate(uint64_t id) const {
  const StoredEntity entity(pages_, index_.target.entity, id);
  if (!entity.IsIn(index_.target)) return std::nullopt;
  return entity.FindRecord(index_.target.keys.front());
}

bool StoredVectors::Has(uint64_t id) const {
  return Locate(id) &&
         !(index_.vector.skips_invalid && StoredVectors(pages_, index_).FindFault(id));
}

bool StoredVectors::Fits() const {
  return !floats_.empty() && floats_.size() == index_.vector.dimensions &&
         !(index_.vector.skips_invalid && hnsw::FindFault(floats_, index_.vector));
}

bool StoredVectors::Decode(const PropertyRecord& record) {
  if (record.type == ValueType::kVector) {
    CopyString(pages_, record.value, [&](size_t size) {
      floats_.resize(size / sizeof(float));
      return std::span(reinterpret_cast<char*>(floats_.data()), floats_.size() * sizeof(float));
    });
    return true;
  }
  floats_.clear();
  if (record.type != ValueType::kList) return false;
  const Value value = ReadValue(pages_, record);
  for (const Value& item : *value.If<List>()) {
    if (const auto* real = item.If<double>()) {
      floats_.push_back(ToFloat(*real));
    } else if (const auto* whole = item.If<int64_t>()) {
      floats_.push_back(static_cast<float>(*whole));
    } else if (const auto* large = item.If<uint64_t>()) {
      floats_.push_back(static_cast<float>(*large));
    } else {
      return false;
    }
  }
  return true;
}

std::span<const float> StoredVectors::Read(uint64_t id) {
  const std::optional<PropertyRecord> record = Locate(id);
  return record && Decode(*record) && Fits() ? std::span(floats_) : std::span<float>();
}

void StoredVectors::ReadEach(std::span<const uint64_t> ids,
                             absl::FunctionRef<void(uint64_t, std::span<const float>)> visit) {
  std::array<std::optional<PropertyRecord>, 16> records;
  const auto prefetch = [&](size_t i, size_t size) {
    if (records[i] && records[i]->is_indirect()) PrefetchString(pages_, records[i]->value, size);
  };
  while (!ids.empty()) {
    const size_t count = std::min(ids.size(), records.size());
    for (size_t i = 0; i < count; ++i) {
      StoredEntity(pages_, index_.target.entity, ids[i]).PrefetchProperties();
    }
    for (size_t i = 0; i < count; ++i) records[i] = Locate(ids[i]);
    for (size_t i = 0; i < count; ++i) prefetch(i, 1);
    for (size_t i = 0; i < count; ++i) {
      if (i + 1 < count) prefetch(i + 1, index_.vector.dimensions * sizeof(float));
      if (records[i] && Decode(*records[i]) && Fits()) visit(ids[i], floats_);
    }
    ids = ids.subspan(count);
  }
}

std::optional<std::string> StoredVectors::FindFault(uint64_t id) {
  floats_.clear();
  const std::optional<PropertyRecord> record = Locate(id);
  if (!record) return std::nullopt;
  if (!Decode(*record)) return "it is not a list of numbers";
  return hnsw::FindFault(floats_, index_.vector);
}

}  // namespace nexus::hnsw
