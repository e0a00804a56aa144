#include "storage/page/paged_file.h"

#include <bit>

#include "storage/base/bytes.h"

namespace nexus {

void WritePages(File& file, std::string_view pages) {
  NEXUS_ASSERT(!pages.empty() && pages.size() % kPageBytes == 0);
  const uint64_t offset = Load<PageHeader>(pages.data()).page_id * kPageBytes;
  const uint64_t size = std::max(kInitialFileBytes, std::bit_ceil(offset + pages.size()));
  if (file.Size() < size) file.Resize(size);
  file.Write(offset, pages);
}

PagedFile::PagedFile(const DataDirectory& directory, FileId id, OpenMode mode, uint64_t page_count,
                     PageCache& cache)
    : id_(id),
      path_(directory.PathOf(FileName(id))),
      cache_(cache),
      file_(directory.Open(FileName(id), mode)),
      initial_(DivideRoundingUp(page_count, kPageTableFanOut)) {}

PagedFile::~PagedFile() {
  for (const auto& pages : initial_) {
    if (pages) cache_.Drop(pages->leaf.pages);
  }
}

PageLeaf* PagedFile::InitialLeaf(uint64_t leaf_number) {
  const std::lock_guard lock(initial_mutex_);
  NEXUS_ASSERT(leaf_number < initial_.size());
  std::unique_ptr<InitialPages>& pages = initial_[leaf_number];
  if (!pages) {
    pages = std::make_unique<InitialPages>();
    for (size_t i = 0; i < kPageTableFanOut; ++i) pages->leaf.pages[i] = &pages->versions[i];
  }
  return &pages->leaf;
}

char* PagedFile::Load(PageVersion& version, uint64_t page) {
  char* frame = cache_.TakeFrame();
  std::optional<std::string> fault;
  try {
    fault = FindPageFault({frame, file_->Read(page * kPageBytes, {frame, kPageBytes})}, page);
  } catch (...) {
    cache_.GiveBack(version, frame);
    throw;
  }
  if (!fault) return cache_.Install(version, frame);

  // The read may have met a checkpoint writing a later version. Then this one is in memory by now.
  if (char* resident = cache_.GiveBack(version, frame)) return resident;
  damaged_ = true;
  throw Error(ErrorCode::kDataDamaged, "{}, page {} is damaged: {}. {}", path_.string(), page,
              *fault,
              IsDerived(id_) ? "The index will be rebuilt; try again shortly."
                             : "Restore the database from a backup.");
}

void PagedFile::Write(std::string_view pages) {
  const std::lock_guard lock(write_mutex_);
  unsynced_ = true;
  WritePages(*file_, pages);
  constexpr uint64_t kLongRunBytes = 32 * kPageBytes;
  if (pages.size() >= kLongRunBytes) {
    file_->StartWriteback(nexus::Load<PageHeader>(pages.data()).page_id * kPageBytes, pages.size());
  }
}

void PagedFile::Sync() {
  const std::lock_guard lock(write_mutex_);
  if (std::exchange(unsynced_, false)) file_->Sync();
}

}  // namespace nexus
