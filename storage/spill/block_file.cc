#include "storage/spill/block_file.h"

#include "base/checksum.h"
#include "base/log.h"

namespace nexus {
namespace {

constexpr uint64_t kBytesPerSpaceCheck = uint64_t{1} << 20;
// The checksum in memory already ties a block to its place.
constexpr std::string_view kSpillContext = "spill";

Error NoRoomToSpill(std::string_view why) {
  return Error(ErrorCode::kDiskFull,
               "The query has outgrown its memory, and the disk has no room for its spill file. {} "
               "Narrow the query, or free some space.",
               why);
}

}  // namespace

BlockFile::~BlockFile() {
  folder_->Release(end_);
  if (!file_) return;
  file_.reset();
  try {
    directory().Remove(name_);
  } catch (const Error& error) {
    LogWarning(fmt::format("A spill file stays until the next start. {}", error.what()));
  }
}

BlockFile::Block BlockFile::Write(std::string bytes) {
  NEXUS_ASSERT(!bytes.empty());
  bytes = directory().cipher().Seal(std::move(bytes), kSpillContext);
  const uint64_t checksum = Xxh3(bytes);
  std::optional<Block> block;
  try {
    MutexLock lock(mutex_);
    File& file = Opened();
    block = {Allocate(bytes.size()), bytes.size(), checksum};
    lock.unlock();
    file.Write(block->offset, bytes);
  } catch (const Error& error) {
    if (block) Free(*block);
    if (error.code() == ErrorCode::kDiskFull) throw NoRoomToSpill(error.what());
    throw;
  }
  folder_->written_bytes_ += block->size;
  return *block;
}

std::string BlockFile::Read(const Block& block) const {
  MutexLock lock(mutex_);
  const File& file = *file_;  // It does not change once there is a block.
  const Path name = name_;
  lock.unlock();
  std::string bytes(block.size, '\0');
  if (file.Read(block.offset, bytes) != block.size || Xxh3(bytes) != block.checksum) {
    throw Error(ErrorCode::kIoError, "The disk did not return what was written to {}.",
                directory().PathOf(name).string());
  }
  return directory().cipher().Unseal(std::move(bytes), kSpillContext, name.native());
}

void BlockFile::Free(const Block& block) {
  const MutexLock lock(mutex_);
  uint64_t begin = block.offset;
  uint64_t end = block.offset + block.size;
  if (const auto after = gap_sizes_.find(end); after != gap_sizes_.end()) {
    end += after->second;
    RemoveGap(after->first, after->second);
  }
  if (const auto after = gap_sizes_.lower_bound(begin); after != gap_sizes_.begin()) {
    if (const auto [offset, size] = *std::prev(after); offset + size == begin) {
      begin = offset;
      RemoveGap(offset, size);
    }
  }
  if (end < end_) return AddGap(begin, end - begin);
  folder_->Release(end_ - begin);
  end_ = begin;
  try {
    file_->Resize(end_);
  } catch (const Error&) {
    // The disk then gets its room back when the file is removed.
  }
}

File& BlockFile::Opened() {
  if (!file_) {
    name_ = fmt::format("{}/{:016x}{}", SpillFolder::kName, RandomNumber(), kTemporarySuffix);
    directory().file_system().CreateDirectory(directory().PathOf(SpillFolder::kName));
    file_ = directory().Open(name_, OpenMode::kCreate);
  }
  return *file_;
}

uint64_t BlockFile::Allocate(uint64_t size) {
  if (const auto fit = gaps_by_size_.lower_bound({size, 0}); fit != gaps_by_size_.end()) {
    const auto [gap_size, offset] = *fit;
    RemoveGap(offset, gap_size);
    if (gap_size > size) AddGap(offset + size, gap_size - size);
    return offset;
  }
  if (size > granted_bytes_) {
    if (file_->AvailableBytes() < size + kDiskReserveBytes) {
      throw Error(ErrorCode::kDiskFull, "The last {} MiB for {} are kept for commits.",
                  kDiskReserveBytes >> 20, directory().root().string());
    }
    granted_bytes_ = size + kBytesPerSpaceCheck;
  }
  folder_->Reserve(size);
  granted_bytes_ -= size;
  return std::exchange(end_, end_ + size);
}

void BlockFile::AddGap(uint64_t offset, uint64_t size) {
  gap_sizes_.emplace(offset, size);
  gaps_by_size_.emplace(size, offset);
}

void BlockFile::RemoveGap(uint64_t offset, uint64_t size) {
  gap_sizes_.erase(offset);
  gaps_by_size_.erase({size, offset});
}

}  // namespace nexus
