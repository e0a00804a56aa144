// durable.epoch: a commit that the WAL or the stores are known to have held. A log that ends early
// looks just like one that a crash has torn, and this tells the two apart.
//
//  1. It is written after the commits that it names, and no commit waits for it. So it may lag, but
//     it is never ahead.
//  2. It has two slots, and the later valid one counts. One is synced before the other is written.
//  3. Both catch up, so that damage in one hides nothing.
#pragma once

#include "base/mutex.h"
#include "storage/file/data_directory.h"

namespace nexus {

inline constexpr std::string_view kDurableEpochFile = "durable.epoch";

// Whether a database whose catalog has these tables must have the file. Version 1 had none.
bool KeepsDurableEpoch(const Tables& catalog);

// Throws kDataDamaged if the file is missing, or has no valid slot.
Epoch ReadDurableEpoch(const DataDirectory& directory, const DatabaseId& database_id);

// Makes the file, or replaces it at once.
void CreateDurableEpoch(const DataDirectory& directory, const DatabaseId& database_id, Epoch epoch);

// Thread-safe. After a failed sync it writes nothing more.
class DurableEpochWriter {
 public:
  DurableEpochWriter(DataDirectory directory, const DatabaseId& database_id)
      : directory_(std::move(directory)), database_id_(database_id) {}

  // Brings one slot up to `durable`, if one is behind.
  void Advance(Epoch durable);
  // Brings both up to it, and replaces a file that has been removed or damaged.
  void RewriteBothSlots(Epoch durable);

 private:
  void WriteSlot(Epoch durable) NEXUS_REQUIRES(mutex_);

  const DataDirectory directory_;
  const DatabaseId database_id_;
  Mutex mutex_;
  // What the file holds, once it has been read. A slot that is not valid has nothing.
  std::optional<std::array<std::optional<Epoch>, 2>> slots_ ABSL_GUARDED_BY(mutex_);
  bool sync_has_failed_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace nexus
