#include "storage/wal/durable_epoch.h"

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/format_version.h"
#include "storage/catalog/catalog.h"

namespace nexus {
namespace {

// A disk block each, so that a torn write of one cannot reach the other.
constexpr uint64_t kSlotSpacingBytes = 4096;

struct EpochSlot {
  std::array<char, 8> magic = {'N', 'E', 'X', 'U', 'S', 'E', 'P', 'O'};
  uint32_t version = kFormatVersion;
  uint32_t flags = 0;
  DatabaseId database_id{};
  Epoch epoch{};
  uint64_t checksum = 0;
};
static_assert(sizeof(EpochSlot) == 48 && offsetof(EpochSlot, database_id) == 16 &&
              offsetof(EpochSlot, epoch) == 32);

using EpochSlots = std::array<std::optional<Epoch>, 2>;

void WriteEpochSlot(File& file, size_t number, const DatabaseId& database_id, Epoch epoch) {
  EpochSlot slot{.database_id = database_id, .epoch = epoch};
  slot.checksum = HeaderChecksum(slot);
  file.Write(number * kSlotSpacingBytes, BytesOf(slot));
}

EpochSlots ReadEpochSlots(const DataDirectory& directory, const DatabaseId& database_id) {
  EpochSlots slots;
  if (!directory.Exists(kDurableEpochFile)) return slots;
  const std::unique_ptr<File> file = directory.Open(kDurableEpochFile, OpenMode::kRead);
  for (size_t number = 0; number < slots.size(); ++number) {
    EpochSlot slot;
    if (file->Read(number * kSlotSpacingBytes, WritableBytesOf(slot)) == sizeof(slot) &&
        slot.magic == EpochSlot().magic && slot.checksum == HeaderChecksum(slot) &&
        slot.database_id == database_id) {
      slots[number] = slot.epoch;
    }
  }
  return slots;
}

}  // namespace

bool KeepsDurableEpoch(const Tables& catalog) {
  return FormatVersionOf(catalog.at("metadata").at("version")) >= 2;
}

Epoch ReadDurableEpoch(const DataDirectory& directory, const DatabaseId& database_id) {
  const EpochSlots slots = ReadEpochSlots(directory, database_id);
  if (const std::optional<Epoch> later = std::max(slots[0], slots[1])) return *later;
  throw Error(ErrorCode::kDataDamaged, "{} is {}, so it is not known whether the WAL is whole.",
              directory.PathOf(kDurableEpochFile).string(),
              directory.Exists(kDurableEpochFile) ? "damaged" : "missing");
}

void CreateDurableEpoch(const DataDirectory& directory, const DatabaseId& database_id,
                        Epoch epoch) {
  const auto write = [&](File& file) {
    for (const size_t number : {0, 1}) WriteEpochSlot(file, number, database_id, epoch);
  };
  directory.RenameDurably(directory.WriteTemporary(kDurableEpochFile, write), kDurableEpochFile);
}

void DurableEpochWriter::Advance(Epoch durable) {
  const MutexLock lock(mutex_);
  WriteSlot(durable);
}

void DurableEpochWriter::RewriteBothSlots(Epoch durable) {
  const MutexLock lock(mutex_);
  slots_.reset();
  WriteSlot(durable);
  WriteSlot(durable);
}

void DurableEpochWriter::WriteSlot(Epoch durable) {
  if (sync_has_failed_) return;
  if (!slots_) slots_ = ReadEpochSlots(directory_, database_id_);
  EpochSlots& slots = *slots_;
  const size_t behind = slots[1] < slots[0] ? 1 : 0;
  if (slots[behind] >= durable) return;
  try {
    if (!directory_.Exists(kDurableEpochFile)) {
      CreateDurableEpoch(directory_, database_id_, durable);
      slots.fill(durable);
      return;
    }
    const std::unique_ptr<File> file = directory_.Open(kDurableEpochFile, OpenMode::kReadWrite);
    WriteEpochSlot(*file, behind, database_id_, durable);
    file->Sync();
    slots[behind] = durable;
  } catch (const SyncFailure&) {
    sync_has_failed_ = true;
    throw;
  }
}

}  // namespace nexus
