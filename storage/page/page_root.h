// The page table: for each file, a three-level tree from page numbers to page versions.
//
//  1. Roots form one line, numbered in sequence. Only the last can be a draft; the others never
//     change. A draft copies a branch, leaf or version at first touch and shares the rest.
//  2. So each of those parts is held by an unbroken run of roots, from its `birth` on, and needs no
//     reference count. The last root to hold a part has it on its `replaced_` list.
//  3. A dying root hands each listed part to the previous living root if that holds it too, and
//     frees it otherwise. An old snapshot thus keeps only the versions that it can see.
//  4. Dropping a draft rolls it back.
//  5. A fork is a draft beside the line, of any root. It takes nothing from that root, which must
//     outlive it. PageWriter can put it, or some of its parts, into the line.
#pragma once

#include <absl/container/inlined_vector.h>

#include <functional>
#include <memory>
#include <variant>

#include "base/error.h"
#include "base/ids.h"
#include "base/mutex.h"
#include "storage/page/hazard.h"
#include "storage/page/paged_file.h"

namespace nexus {

// What all roots of one database share.
struct Pager {
  Pager(std::shared_ptr<PagePool> pool, std::shared_ptr<DirectoryLock> directory_lock)
      : lock(std::move(directory_lock)), cache(std::move(pool)) {}

  // Held as long as any snapshot can read the files.
  std::shared_ptr<DirectoryLock> lock;
  PageCache cache;
  Mutex roots_mutex;
};

struct PageBranch {
  uint64_t birth = 0;
  // Null stands for the file's initial leaf, which the first reader fills in.
  std::array<std::atomic<PageLeaf*>, kPageTableFanOut> leaves{};
};

inline constexpr uint64_t kPagesPerBranch = kPageTableFanOut * kPageTableFanOut;

// One file as one root sees it.
struct FileTable {
  [[gnu::always_inline]] PageVersion& Find(uint64_t page) const {
    NEXUS_ASSERT(page < page_count);
    return *Leaf(page).pages[page % kPageTableFanOut];
  }

  // Where a page is in memory, or null. Only to prefetch from, as nothing keeps it there.
  const char* BodyHint(uint64_t page) const {
    const char* frame =
        page < page_count ? Find(page).frame.load(std::memory_order_relaxed) : nullptr;
    return frame != nullptr ? frame + sizeof(PageHeader) : nullptr;
  }

  PageLeaf& Leaf(uint64_t page) const {
    PageLeaf* leaf = LeafSlot(page).load(std::memory_order_acquire);
    return leaf != nullptr ? *leaf : FillInLeaf(page);
  }

  std::atomic<PageLeaf*>& LeafSlot(uint64_t page) const {
    return branches[page / kPagesPerBranch]->leaves[page / kPageTableFanOut % kPageTableFanOut];
  }

  [[gnu::cold, gnu::noinline]] PageLeaf& FillInLeaf(uint64_t page) const;

  absl::InlinedVector<PageBranch*, 2> branches;
  uint64_t page_count = 0;
  uint64_t used_bytes = 0;  // The logical length, whose meaning is up to the file's owner.
  std::shared_ptr<PagedFile> file;
};

// Read access to a page's body while it lives. Keep it on the stack, and never wait while holding
// it.
class PageGuard {
 public:
  [[gnu::always_inline]] PageGuard(const FileTable& table, uint64_t page)
      : PageGuard(table, page, table.Find(page)) {}

  const char* body() const { return frame_ + sizeof(PageHeader); }

 private:
  [[gnu::always_inline]] PageGuard(const FileTable& table, uint64_t page, PageVersion& version)
      : hazard_(&version), frame_(version.frame.load()) {
    if (frame_ == nullptr) [[unlikely]] {
      frame_ = table.file->Load(version, page);
    } else if (!version.referenced.load(std::memory_order_relaxed)) [[unlikely]] {
      version.referenced.store(true, std::memory_order_relaxed);
    }
  }

  Hazard hazard_;
  const char* frame_;
};

class PageRoot {
 public:
  // The first root, with no files yet.
  explicit PageRoot(std::shared_ptr<Pager> pager) : pager_(std::move(pager)) {}
  enum class Place : uint8_t {
    kInLine,  // The base must be the last root.
    kFork,
    // A fork that writes new files. It is numbered so far ahead that its parts are younger than
    // any root that the line gains meanwhile.
    kRewrite,
  };
  // A draft that follows `base`, which must outlive the draft stage.
  struct Following {
    const PageRoot& base;
    Place place = Place::kInLine;
  };
  explicit PageRoot(Following following);
  PageRoot(const PageRoot&) = delete;
  PageRoot& operator=(const PageRoot&) = delete;
  ~PageRoot();

  // For the first root, before it is shared. Without a call, the file stays absent.
  void OpenFile(const DataDirectory& directory, FileId id, std::unique_ptr<File> file,
                uint64_t page_count, uint64_t used_bytes);

  // Ends the draft stage.
  void Freeze() { draft_ = false; }

  bool is_draft() const { return draft_; }
  bool is_fork() const { return is_fork_; }
  uint64_t sequence() const { return sequence_; }
  PageCache& cache() const { return pager_->cache; }
  const FileTable& operator[](FileId id) const { return tables_[Raw(id)]; }

  // The numbers of the pages that are not on disk, ascending. None was born by root
  // `clean_sequence`.
  std::vector<uint64_t> DirtyPages(FileId id, uint64_t clean_sequence) const;

  // At most what this root and later ones keep in memory, of pages that have since been replaced.
  uint64_t RetainedBytes() const;

 private:
  friend class PageWriter;

  struct Part {
    uint64_t birth;
    std::variant<PageBranch*, PageLeaf*, PageVersion*> address;
  };

  // Lists the table's parts that were born in or after root `first_birth`.
  static void ListParts(const FileTable& table, uint64_t first_birth, std::vector<Part>& parts);
  void Free(const std::vector<Part>& parts) const;
  // Makes a draft the last root of the line.
  void Link(const PageRoot& last);

  std::shared_ptr<Pager> pager_;
  uint64_t sequence_ = 0;
  std::atomic<bool> draft_ = false;  // A commit may be read just before its writer freezes it.
  bool is_fork_ = false;
  std::array<FileTable, kFileCount> tables_;
  // Of a fork. Each stands for a run of equal pages, and has the birth 0.
  std::vector<std::unique_ptr<PageVersion>> fillers_;

  // The analysis cannot tell that all roots share one pager, so these three are not marked. They
  // are guarded by its roots_mutex, except that a draft appends to its base's list without it.
  // A fork lists what it has replaced in its own.
  mutable const PageRoot* previous_ = nullptr;
  mutable const PageRoot* next_ = nullptr;
  mutable std::vector<Part> replaced_;
};

}  // namespace nexus
