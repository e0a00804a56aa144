#include "storage/verify/property_check.h"

#include "base/value/limits.h"
#include "storage/store/property_store.h"

namespace nexus {
namespace {

constexpr uint64_t kAlignment = 8;
constexpr Limits kWidestLimits = {.max_value_bytes = ~uint64_t{0},
                                  .max_nesting_depth = kMaxNestingDepth,
                                  .max_vector_dimensions = ~uint32_t{0}};

}  // namespace

PropertyCheck::PropertyCheck(const GraphState& state)
    : state_(state),
      key_count_(state.Names(NameKind::kKey).size()),
      reached_(state.pages[FileId::kProperties].used_bytes / kAlignment) {}

std::optional<Value> PropertyCheck::CheckChain(uint64_t head) {
  std::optional<Value> hidden;
  keys_.clear();
  WalkProperties(state_.pages, head, [&](uint64_t offset, const PropertyRecord& record) {
    if (offset % kAlignment != 0 || (offset + record.size()) / kAlignment > reached_.size()) {
      Fail(offset, "does not exist");
    }
    for (uint64_t at = offset; at < offset + record.size(); at += kAlignment) {
      if (reached_[at / kAlignment]) Fail(offset, "is reached twice");
      reached_[at / kAlignment] = true;
    }
    if (Raw(record.key_id) >= key_count_ && record.key_id != kMoreLabelsKey) {
      Fail(offset, "has an unknown key");
    }
    keys_.push_back(record.key_id);
    // Any bits are a number.
    const bool is_number = record.type == ValueType::kInt || record.type == ValueType::kFloat;
    if (is_number && record.flags == 0 && record.key_id != kMoreLabelsKey) return true;
    Value value = ReadValue(state_.pages, record);
    try {
      CheckValue(value, kWidestLimits);
    } catch (const Error& error) {
      Fail(offset, fmt::format("has a bad value ({})", error.what()));
    }
    if (record.key_id == kMoreLabelsKey) hidden = std::move(value);
    return true;
  });
  if (keys_.size() > 1) {
    std::ranges::sort(keys_);
    if (std::ranges::adjacent_find(keys_) != keys_.end())
      Fail(head, "starts a chain that repeats a key");
  }
  return hidden;
}

void PropertyCheck::Fail(uint64_t offset, std::string_view why) const {
  throw Error(ErrorCode::kDataDamaged, "{}, page {} is damaged: the record at offset {} {}.",
              state_.pages[FileId::kProperties].file->path().string(), offset / kPageBodyBytes,
              offset, why);
}

}  // namespace nexus
