#include "storage/index/tree/batch.h"

#include <algorithm>

namespace nexus::tree {

void Batch::Add(std::string_view entry, bool flag) {
  Item item{{}, static_cast<uint32_t>(bytes_.size()), static_cast<uint16_t>(entry.size()), flag};
  entry.copy(reinterpret_cast<char*>(item.head), sizeof(item.head));
  for (uint64_t& word : item.head) word = __builtin_bswap64(word);
  items_.push_back(item);
  bytes_ += entry;
}

void Batch::Drain(absl::FunctionRef<void(std::string_view, bool)> visit) {
  const auto entry = [&](const Item& item) {
    return std::string_view(bytes_.data() + item.offset, item.size);
  };
  const auto less = [&](const Item& left, const Item& right) {
    if (left.head[0] != right.head[0]) return left.head[0] < right.head[0];
    if (left.head[1] != right.head[1]) return left.head[1] < right.head[1];
    return entry(left) < entry(right);
  };
  if (!std::is_sorted(items_.begin(), items_.end(), less)) {
    std::sort(items_.begin(), items_.end(), less);
  }
  for (const Item& item : items_) visit(entry(item), item.flag);
  *this = {};
}

}  // namespace nexus::tree
