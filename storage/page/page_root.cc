#include "storage/page/page_root.h"

#include <algorithm>

#include "base/bytes.h"

namespace nexus {
namespace {

constexpr uint64_t kRewriteLead = uint64_t{1} << 36;

// Calls visit(first_page, leaf) for each leaf born in or after root `first_birth`, which is not 0.
template <typename Visitor>
void ForEachYoungLeaf(const FileTable& table, uint64_t first_birth, Visitor visit) {
  uint64_t page = 0;
  while (page / kPagesPerBranch < table.branches.size()) {
    if (table.branches[page / kPagesPerBranch]->birth < first_birth) {
      page += kPagesPerBranch;
      continue;
    }
    PageLeaf* leaf = table.LeafSlot(page).load(std::memory_order_acquire);
    if (leaf != nullptr && leaf->birth >= first_birth) visit(page, *leaf);
    page += kPageTableFanOut;
  }
}

}  // namespace

PageLeaf& FileTable::FillInLeaf(uint64_t page) const {
  PageLeaf* leaf = file->InitialLeaf(page / kPageTableFanOut);
  LeafSlot(page).store(leaf, std::memory_order_release);
  return *leaf;
}

PageRoot::PageRoot(Following following)
    : pager_(following.base.pager_),
      sequence_(following.base.sequence_ + (following.place == Place::kRewrite ? kRewriteLead : 1)),
      draft_(true),
      is_fork_(following.place != Place::kInLine),
      tables_(following.base.tables_) {
  NEXUS_ASSERT(!following.base.draft_);
  if (!is_fork_) Link(following.base);
}

void PageRoot::Link(const PageRoot& last) {
  const MutexLock lock(pager_->roots_mutex);
  NEXUS_ASSERT(last.next_ == nullptr && last.replaced_.empty());
  previous_ = &last;
  last.next_ = this;
  if (std::exchange(is_fork_, false)) last.replaced_.swap(replaced_);
}

PageRoot::~PageRoot() {
  std::vector<Part> dead;
  if (is_fork_) {
    for (const FileTable& table : tables_) ListParts(table, sequence_, dead);
    for (const auto& filler : fillers_) dead.push_back({0, filler.get()});
  } else {
    const MutexLock lock(pager_->roots_mutex);
    if (next_ == nullptr) {
      // The previous root becomes the last, and what it holds is again its own to find.
      const uint64_t first_birth = previous_ != nullptr ? previous_->sequence_ + 1 : 0;
      for (const FileTable& table : tables_) ListParts(table, first_birth, dead);
      if (previous_ != nullptr) {
        for (const Part& part : previous_->replaced_) {
          PageVersion* const* version = std::get_if<PageVersion*>(&part.address);
          if (draft_ && version != nullptr) cache().UndoReplacement(**version);
        }
        previous_->replaced_.clear();
      }
    } else {
      NEXUS_ASSERT(!draft_ && next_->previous_ == this && next_->sequence_ > sequence_);
      dead = std::move(replaced_);
      std::erase_if(dead, [&](const Part& part) {
        const bool still_held = previous_ != nullptr && part.birth <= previous_->sequence_;
        if (still_held) previous_->replaced_.push_back(part);
        return still_held;
      });
      next_->previous_ = previous_;
    }
    if (previous_ != nullptr) previous_->next_ = next_;
  }
  Free(dead);
}

void PageRoot::OpenFile(const DataDirectory& directory, FileId id, std::unique_ptr<File> file,
                        uint64_t page_count, uint64_t used_bytes) {
  FileTable& table = tables_[Raw(id)];
  NEXUS_ASSERT(sequence_ == 0 && !table.file);
  table.file = std::make_shared<PagedFile>(directory, id, std::move(file), page_count, cache());
  table.page_count = page_count;
  table.used_bytes = used_bytes;
  while (table.branches.size() * kPagesPerBranch < page_count) {
    table.branches.push_back(std::make_unique<PageBranch>().release());
  }
}

std::vector<uint64_t> PageRoot::DirtyPages(FileId id, uint64_t clean_sequence) const {
  std::vector<uint64_t> pages;
  ForEachYoungLeaf((*this)[id], clean_sequence + 1, [&](uint64_t first_page, const PageLeaf& leaf) {
    for (uint64_t i = 0; i < kPageTableFanOut; ++i) {
      if (leaf.pages[i] != nullptr && leaf.pages[i]->dirty) pages.push_back(first_page + i);
    }
  });
  return pages;
}

uint64_t PageRoot::RetainedBytes() const {
  const MutexLock lock(pager_->roots_mutex);
  uint64_t parts = 0;
  for (const PageRoot* root = this; root->next_ != nullptr && !root->next_->draft_;
       root = root->next_) {
    parts += root->replaced_.size();
  }
  return parts * kPageBytes;
}

void PageRoot::ListParts(const FileTable& table, uint64_t first_birth, std::vector<Part>& parts) {
  // Leaves and versions of birth 0 belong to their file.
  const uint64_t first_owned_birth = std::max<uint64_t>(first_birth, 1);
  ForEachYoungLeaf(table, first_owned_birth, [&](uint64_t, PageLeaf& leaf) {
    parts.push_back({leaf.birth, &leaf});
    for (PageVersion* version : leaf.pages) {
      if (version != nullptr && version->birth >= first_owned_birth) {
        parts.push_back({version->birth, version});
      }
    }
  });
  for (PageBranch* branch : table.branches) {
    if (branch->birth >= first_birth) parts.push_back({branch->birth, branch});
  }
}

void PageRoot::Free(const std::vector<Part>& parts) const {
  absl::InlinedVector<PageVersion*, 16> versions;
  for (const Part& part : parts) {
    if (const auto* version = std::get_if<PageVersion*>(&part.address))
      versions.push_back(*version);
  }
  if (!versions.empty()) cache().Drop(versions);
  for (const Part& part : parts) {
    if (part.birth > 0 || std::holds_alternative<PageBranch*>(part.address)) {
      std::visit([](auto* address) { delete address; }, part.address);
    }
  }
}

}  // namespace nexus
