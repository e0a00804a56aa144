#pragma once

#include <future>
#include <span>

#include <absl/functional/function_ref.h>
#include "storage/page/page_root.h"

namespace nexus {

// The only way to mutable page bytes. It changes one draft root. For one thread at a time.
class PageWriter {
 public:
  PageWriter(const PageRoot& base, PageRoot& draft) : base_(base), draft_(draft) {}

  const PageRoot& root() const { return draft_; }
  // What the draft's own pages take.
  uint64_t memory_bytes() const { return own_pages_ * kPageBytes; }

  // The body of the draft's own copy of a page; one past the last adds a page of zeros. It stays
  // valid until Spill.
  char* Write(FileId id, uint64_t page) {
    LastWritten& last = last_written_[Raw(id)];
    if (last.body == nullptr || last.page != page) last = {page, MakeWritable(id, page)};
    return last.body;
  }

  void SetUsedBytes(FileId id, uint64_t bytes) { draft_.tables_[Raw(id)].used_bytes = bytes; }

  // Adds pages with this body, until there are so many. In a fork a long run takes the memory of
  // one page, and the fork can then no longer join the line.
  void Extend(FileId id, uint64_t page_count, const char* body);

  // Gives the draft new files of these names, which are empty but for a derived file's blank stamp.
  // Older roots go on reading the old files.
  void Recreate(const DataDirectory& directory, std::span<const FileId> ids,
                absl::FunctionRef<Path(FileId)> name_of);

  bool can_join_line() const { return draft_.fillers_.empty(); }
  // Makes a fork of the last root an ordinary draft. If it throws, that can only be dropped.
  void JoinLine();
  // For these two, the fork can afterwards only be dropped. The first appends one of the fork's own
  // pages to the file, and returns its number there.
  uint64_t TakePage(PageWriter& fork, FileId id, uint64_t page);
  // Replaces files with those that the fork has recreated. The draft must have changed nothing yet.
  void TakeFiles(PageWriter& fork, std::span<const FileId> ids);

  // Once there are enough of them, moves pages that lie past the base's ends from memory to their
  // files. No root but the draft has these pages, so a rollback leaves only unused bytes behind.
  // No guard may be held. Only a checkpoint can then make those pages durable, as it must sync the
  // files. A fork spills only to files that it has recreated.
  void Spill() {
    if (spillable_count_ >= spill_threshold_) SpillNow();
  }
  void SpillNow();

  // Between these two, another thread writes what is spilled, and a later Spill throws its failure.
  // The second follows Spill's rules, and must come before a commit.
  void StartWritingBehind() { writes_behind_ = true; }
  void StopWritingBehind();

 private:
  struct LastWritten {
    uint64_t page = 0;
    char* body = nullptr;
  };

  std::vector<PageRoot::Part>& replaced() const {
    return draft_.is_fork_ ? draft_.replaced_ : base_.replaced_;
  }
  char* MakeWritable(FileId id, uint64_t page);
  PageLeaf& OwnLeaf(FileTable& table, uint64_t page);
  void NoteOwnPage(FileId id, uint64_t page);
  void DropLeaving();

  const PageRoot& base_;
  PageRoot& draft_;
  uint64_t own_pages_ = 0;
  std::vector<std::pair<FileId, uint64_t>> private_pages_;  // A fork's, in the base's files.
  std::array<LastWritten, kFileCount> last_written_;
  std::array<std::vector<uint64_t>, kFileCount> spillable_;
  uint64_t spillable_count_ = 0;
  const uint64_t spill_threshold_ =
      std::clamp<uint64_t>(draft_.cache().capacity_pages() / 2, 2 * kFileCount, 512);
  bool writes_behind_ = false;
  // Ascending. Their present bytes are being written, and until then they stay in memory.
  std::array<std::vector<uint64_t>, kFileCount> leaving_;
  std::future<void> writing_;
};

// Writes pages of a root to their file, in as few calls as their numbers allow. They must ascend.
void WriteInPlace(const FileTable& table, std::span<const uint64_t> pages);

}  // namespace nexus
