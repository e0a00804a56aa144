#pragma once

#include <absl/container/inlined_vector.h>

#include <array>
#include <memory>

namespace nexus {

// Returns `*shared` for changing, after making it (if null) or copying it (if it has other owners).
// What it was copied from must outlive the change, so that a count of one cannot be in flux.
template <typename T>
T& Unshare(std::shared_ptr<T>& shared) {
  if (!shared) {
    shared = std::make_shared<T>();
  } else if (shared.use_count() > 1) {
    shared = std::make_shared<T>(*shared);
  }
  return *shared;
}

// A sparse array whose copies share what neither has changed. An element never set is T{}.
template <typename T>
class CowVector {
 public:
  // No element from here on has been set.
  size_t extent() const { return blocks_.size() * kBlockSize; }

  const T& operator[](size_t index) const {
    static const T unset{};
    const size_t block = index / kBlockSize;
    if (block >= blocks_.size() || !blocks_[block]) return unset;
    return (*blocks_[block])[index % kBlockSize];
  }

  T& Mutable(size_t index) {
    const size_t block = index / kBlockSize;
    if (block >= blocks_.size()) blocks_.resize(block + 1);
    return Unshare(blocks_[block])[index % kBlockSize];
  }

 private:
  static constexpr size_t kBlockSize = 32;

  absl::InlinedVector<std::shared_ptr<std::array<T, kBlockSize>>, 2> blocks_;
};

}  // namespace nexus
