#include "storage/page/paged_file.h"

#include "base/bytes.h"

namespace nexus {

PagedFile::PagedFile(const DataDirectory& directory, FileId id, std::unique_ptr<File> file,
                     uint64_t page_count, PageCache& cache)
    : id_(id),
      path_(directory.PathOf(FileName(id))),
      cache_(cache),
      file_(std::move(file)),
      initial_(DivideRoundingUp(page_count, kPageTableFanOut)) {}

PagedFile::~PagedFile() {
  for (const auto& pages : initial_) {
    if (pages) cache_.Drop(pages->leaf.pages);
  }
}

PageLeaf* PagedFile::InitialLeaf(uint64_t leaf_number) {
  const MutexLock lock(initial_mutex_);
  NEXUS_ASSERT(leaf_number < initial_.size());
  std::unique_ptr<InitialPages>& pages = initial_[leaf_number];
  if (!pages) {
    pages = std::make_unique<InitialPages>();
    for (size_t i = 0; i < kPageTableFanOut; ++i) pages->leaf.pages[i] = &pages->versions[i];
  }
  return &pages->leaf;
}

char* PagedFile::Load(PageVersion& version, uint64_t page) {
  NEXUS_ASSERT(page < kMaxPages);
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
  throw Damage(page, *fault);
}

Error PagedFile::Damage(uint64_t page, std::string_view fault) {
  damaged_ = true;
  return Error(ErrorCode::kDataDamaged, "{}, page {} is damaged: {}. {}", path_.string(), page,
               fault,
               IsDerived(id_) ? "The index will be rebuilt; try again shortly."
                              : "Restore the database from a backup.");
}

void PagedFile::Write(std::string_view pages) {
  const MutexLock lock(write_mutex_);
  unsynced_ = true;
  WritePages(*file_, pages);
  constexpr uint64_t kLongRunBytes = 32 * kPageBytes;
  if (pages.size() >= kLongRunBytes) {
    file_->StartWriteback(nexus::Load<PageHeader>(pages.data()).page_id * kPageBytes, pages.size());
  }
}

void PagedFile::Sync() {
  const MutexLock lock(write_mutex_);
  if (std::exchange(unsynced_, false)) file_->Sync();
}

}  // namespace nexus
