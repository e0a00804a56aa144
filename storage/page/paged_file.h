#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <vector>

#include "base/mutex.h"
#include "storage/file/data_directory.h"
#include "storage/page/page.h"
#include "storage/page/page_cache.h"
#include "storage/page/page_file.h"

namespace nexus {

inline constexpr uint64_t kPageTableFanOut = 512;

// The lowest level of the page table.
struct PageLeaf {
  uint64_t birth = 0;
  std::array<PageVersion*, kPageTableFanOut> pages{};
};

// An open file of pages. Thread-safe.
class PagedFile {
 public:
  // `page_count` pages of it are in use. The cache must outlive it.
  PagedFile(const DataDirectory& directory, FileId id, std::unique_ptr<File> file,
            uint64_t page_count, PageCache& cache);
  PagedFile(const PagedFile&) = delete;
  PagedFile& operator=(const PagedFile&) = delete;
  ~PagedFile();

  FileId id() const { return id_; }
  const Path& path() const { return path_; }
  // Whether a read has met damage.
  bool damaged() const { return damaged_; }

  // The leaf for pages as they were at opening. Made at first use, so that opening takes no longer
  // for a larger file. This file owns it and its versions, whose birth is 0.
  PageLeaf* InitialLeaf(uint64_t leaf_number);

  // Returns the version's frame, reading and verifying it if need be. The caller holds a Hazard.
  [[gnu::cold, gnu::noinline]] char* Load(PageVersion& version, uint64_t page);

  // Reads pages past the cache, and does not check them.
  size_t ReadRaw(uint64_t first_page, std::span<char> out) const {
    return file_->Read(first_page * kPageBytes, out);
  }
  // Notes that a page is damaged, and returns the error that says so.
  Error Damage(uint64_t page, std::string_view fault);

  // Sealed pages with consecutive numbers.
  void Write(std::string_view pages);
  void AwaitWriteback() { file_->AwaitWriteback(); }
  // Does nothing if nothing was written since the last.
  void Sync();

 private:
  struct InitialPages {
    PageLeaf leaf;
    std::array<PageVersion, kPageTableFanOut> versions;
  };

  const FileId id_;
  const Path path_;
  PageCache& cache_;
  const std::unique_ptr<File> file_;
  std::atomic<bool> damaged_ = false;

  Mutex initial_mutex_;
  std::vector<std::unique_ptr<InitialPages>> initial_ ABSL_GUARDED_BY(initial_mutex_);

  Mutex write_mutex_;
  bool unsynced_ ABSL_GUARDED_BY(write_mutex_) = false;
};

}  // namespace nexus
