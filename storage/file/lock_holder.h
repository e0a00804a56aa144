#pragma once

namespace nexus {

// Keeps a descriptor's flock to this process. A child of fork shares the lock, and would otherwise
// keep the directory in use after its parent has closed it, or died.
class LockHolder {
 public:
  // The descriptor must outlive it.
  explicit LockHolder(int descriptor);
  LockHolder(const LockHolder&) = delete;
  LockHolder& operator=(const LockHolder&) = delete;
  // Unlocks.
  ~LockHolder();

 private:
  const int descriptor_;
};

}  // namespace nexus
