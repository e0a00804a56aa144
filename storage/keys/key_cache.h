// The operator's keys, fetched once for all the databases of a server. Thread-safe.
#pragma once

#include <vector>

#include "base/mutex.h"
#include "base/options/key_source.h"
#include "storage/file/cipher.h"

namespace nexus {

class KeyCache {
 public:
  explicit KeyCache(KeySource source) : source_(std::move(source)) { Refresh(); }

  // The current one first.
  std::vector<Key> keys() const {
    const MutexLock lock(mutex_);
    return keys_;
  }
  // Fetches them again. It keeps the earlier ones too, which a closed database may still need.
  void Refresh();

 private:
  const KeySource source_;
  mutable Mutex mutex_;
  std::vector<Key> keys_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace nexus
