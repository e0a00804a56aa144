#include "storage/spill/spill_folder.h"

namespace nexus {

SpillFolder::SpillFolder(DataDirectory directory, uint64_t max_spill_bytes,
                         std::shared_ptr<std::atomic<uint64_t>> used_bytes)
    : directory_(std::move(directory)),
      max_spill_bytes_(max_spill_bytes),
      used_bytes_(used_bytes ? std::move(used_bytes) : std::make_shared<std::atomic<uint64_t>>()) {
  if (!directory_.Exists(kName)) return;
  for (const std::string& name : directory_.List(kName)) {
    // It may be the mount point of another disk, with a lost+found.
    if (name.ends_with(kTemporarySuffix)) directory_.Remove(Path(kName) / name);
  }
}

void SpillFolder::Reserve(uint64_t bytes) {
  for (uint64_t used = *used_bytes_; bytes <= max_spill_bytes_ - used;) {
    if (used_bytes_->compare_exchange_weak(used, used + bytes)) return;
  }
  throw Error(ErrorCode::kLimitExceeded,
              "The query has outgrown its memory, and the spill files of all queries would take "
              "more than {} bytes, which is max_spill_bytes. Narrow it, add a LIMIT, or raise the "
              "setting.",
              max_spill_bytes_);
}

}  // namespace nexus
