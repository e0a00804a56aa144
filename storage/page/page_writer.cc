#include "storage/page/page_writer.h"

#include <algorithm>
#include <cstring>
#include <set>
#include "base/scheduler/job.h"

namespace nexus {
namespace {

// Lets the next few appends go ahead without allocating, so that none can fail halfway.
template <typename T>
void MakeRoom(std::vector<T>& items) {
  if (items.capacity() - items.size() < 3) items.reserve(2 * items.size() + 16);
}

void RequireWithinLimit(FileId id, uint64_t page) {
  if (page < kMaxPages) return;
  throw Error(ErrorCode::kLimitExceeded, "{} has reached its limit of 1 TiB.", FileName(id));
}

// Calls take(run) with the pages sealed, in as few runs as their numbers allow.
void ForEachSealedRun(const FileTable& table, std::span<const uint64_t> pages, const auto& take) {
  constexpr size_t kMaxRunPages = 64;
  std::string run;
  while (!pages.empty()) {
    size_t count = 1;
    while (count < std::min(pages.size(), kMaxRunPages) && pages[count] == pages[0] + count)
      ++count;
    run.clear();
    run.reserve(count * kPageBytes);
    for (const uint64_t page : pages.first(count)) {
      AppendSealedPage(run, page, PageGuard(table, page).body());
    }
    take(run);
    pages = pages.subspan(count);
  }
}

}  // namespace

char* PageWriter::MakeWritable(FileId id, uint64_t page) {
  FileTable& table = draft_.tables_[Raw(id)];
  NEXUS_ASSERT(draft_.draft_ && page <= table.page_count);
  RequireWithinLimit(id, page);

  PageVersion* original = page < table.page_count ? &table.Find(page) : nullptr;
  std::optional<PageGuard> guard;
  if (original != nullptr) guard.emplace(table, page);
  if (original != nullptr && original->birth == draft_.sequence_) {
    if (!original->dirty.load(std::memory_order_relaxed)) {
      draft_.is_fork_ ? draft_.cache().SetPrivate(*original)
                      : draft_.cache().SetDirty(*original, true);
      NoteOwnPage(id, page);
    } else if (std::vector<uint64_t>& leaving = leaving_[Raw(id)];
               std::ranges::binary_search(leaving, page)) {
      std::erase(leaving, page);
      --own_pages_;
      NoteOwnPage(id, page);
    }
    return const_cast<char*>(guard->body());
  }

  NEXUS_ASSERT(original == nullptr || original->birth < draft_.sequence_);
  MakeRoom(replaced());
  PageLeaf& leaf = OwnLeaf(table, page);
  auto version = std::make_unique<PageVersion>();
  version->birth = draft_.sequence_;
  char* body = sizeof(PageHeader) + (draft_.is_fork_ ? draft_.cache().CreatePrivate(*version)
                                                     : draft_.cache().Create(*version, original));
  leaf.pages[page % kPageTableFanOut] = version.release();
  if (original != nullptr) {
    std::memcpy(body, guard->body(), kPageBodyBytes);
    replaced().push_back({original->birth, original});
  } else {
    std::memset(body, 0, kPageBodyBytes);
    ++table.page_count;
  }
  NoteOwnPage(id, page);
  return body;
}

PageLeaf& PageWriter::OwnLeaf(FileTable& table, uint64_t page) {
  const uint64_t sequence = draft_.sequence_;
  const bool is_new = page == table.page_count;
  const uint64_t branch_number = page / kPagesPerBranch;
  NEXUS_ASSERT(branch_number <= table.branches.size());
  if (branch_number == table.branches.size()) {
    table.branches.reserve(branch_number + 1);
    table.branches.push_back(new PageBranch{.birth = sequence});
  } else if (PageBranch* original = table.branches[branch_number]; original->birth != sequence) {
    auto* copy = new PageBranch{.birth = sequence};
    const uint64_t pages =
        std::min(table.page_count - branch_number * kPagesPerBranch, kPagesPerBranch);
    for (uint64_t i = 0; i * kPageTableFanOut < pages; ++i) {
      copy->leaves[i].store(original->leaves[i].load(std::memory_order_acquire),
                            std::memory_order_relaxed);
    }
    table.branches[branch_number] = copy;
    replaced().push_back({original->birth, original});
  }

  PageLeaf* original = is_new && page % kPageTableFanOut == 0 ? nullptr : &table.Leaf(page);
  if (original != nullptr && original->birth == sequence) return *original;
  auto* copy = original != nullptr ? new PageLeaf(*original) : new PageLeaf;
  copy->birth = sequence;
  table.LeafSlot(page).store(copy, std::memory_order_release);
  if (original != nullptr) replaced().push_back({original->birth, original});
  return *copy;
}

void PageWriter::NoteOwnPage(FileId id, uint64_t page) {
  ++own_pages_;
  if (draft_[id].file != base_[id].file || (!draft_.is_fork_ && page >= base_[id].page_count)) {
    spillable_[Raw(id)].push_back(page);
    ++spillable_count_;
  } else if (draft_.is_fork_) {
    private_pages_.emplace_back(id, page);
  }
}

void PageWriter::Extend(FileId id, uint64_t page_count, const char* body) {
  constexpr uint64_t kShortRun = 8;
  FileTable& table = draft_.tables_[Raw(id)];
  if (!draft_.is_fork_ || table.file != base_[id].file ||
      page_count <= table.page_count + kShortRun) {
    while (table.page_count < page_count) {
      if (table.page_count % kPageTableFanOut == 0) RequireMemory(kPageTableFanOut * kPageBytes);
      std::memcpy(Write(id, table.page_count), body, kPageBodyBytes);
    }
    return;
  }
  PageVersion& filler = *draft_.fillers_.emplace_back(std::make_unique<PageVersion>());
  std::memcpy(draft_.cache().CreatePrivate(filler) + sizeof(PageHeader), body, kPageBodyBytes);
  for (; table.page_count < page_count; ++table.page_count) {
    MakeRoom(replaced());
    OwnLeaf(table, table.page_count).pages[table.page_count % kPageTableFanOut] = &filler;
  }
}

void PageWriter::JoinLine() {
  NEXUS_ASSERT(draft_.is_fork_ && can_join_line() && draft_.sequence_ == base_.sequence_ + 1);
  draft_.Link(base_);
  for (const auto& [id, page] : std::exchange(private_pages_, {})) {
    if (page < base_[id].page_count) {
      const PageGuard loaded(base_[id], page);
      draft_.cache().SetReplaced(base_[id].Find(page));
    }
    draft_.cache().UndoReplacement(draft_[id].Find(page));
  }
}

uint64_t PageWriter::TakePage(PageWriter& fork, FileId id, uint64_t page) {
  FileTable& table = draft_.tables_[Raw(id)];
  const uint64_t number = table.page_count;
  RequireWithinLimit(id, number);
  MakeRoom(replaced());
  PageLeaf& leaf = OwnLeaf(table, number);
  PageVersion*& version = fork.draft_[id].Leaf(page).pages[page % kPageTableFanOut];
  NEXUS_ASSERT(!draft_.is_fork_ && version->birth == fork.draft_.sequence_ && version->dirty);
  version->birth = draft_.sequence_;
  draft_.cache().UndoReplacement(*version);
  leaf.pages[number % kPageTableFanOut] = std::exchange(version, nullptr);
  ++table.page_count;
  NoteOwnPage(id, number);
  return number;
}

void PageWriter::TakeFiles(PageWriter& fork, std::span<const FileId> ids) {
  NEXUS_ASSERT(own_pages_ == 0 && !draft_.is_fork_ && draft_.sequence_ <= fork.draft_.sequence_);
  std::vector<PageRoot::Part> old_parts;
  for (const FileId id : ids) PageRoot::ListParts(draft_[id], 0, old_parts);
  std::vector<PageVersion*> dirty;
  for (const PageRoot::Part& part : old_parts) {
    PageVersion* const* version = std::get_if<PageVersion*>(&part.address);
    if (version != nullptr && (*version)->dirty) dirty.push_back(*version);
  }
  // Nothing fails from here on.
  replaced() = std::move(old_parts);
  draft_.cache().Retire(dirty);
  {
    const MutexLock lock(draft_.pager_->roots_mutex);
    draft_.sequence_ = fork.draft_.sequence_;
  }
  for (const FileId id : ids) {
    NEXUS_ASSERT(fork.draft_[id].file != fork.base_[id].file && fork.leaving_[Raw(id)].empty());
    draft_.tables_[Raw(id)] = std::move(fork.draft_.tables_[Raw(id)]);
    fork.draft_.tables_[Raw(id)].branches.clear();
    for (const uint64_t page : fork.spillable_[Raw(id)])
      draft_.cache().UndoReplacement(draft_[id].Find(page));
  }
}

// All are made before any is synced, so that the file system's journal takes them in one commit.
void PageWriter::Recreate(const DataDirectory& directory, std::span<const FileId> ids,
                          absl::FunctionRef<Path(FileId)> name_of) {
  std::map<FileId, std::unique_ptr<File>> files;
  std::set<Path> folders;
  for (const FileId id : ids) {
    const Path name = name_of(id);
    directory.Remove(name);
    files[id] = OpenPageFile(directory, id, name, OpenMode::kCreate);
    files[id]->Resize(kInitialFileBytes);
    folders.insert(name.parent_path());
  }
  for (const auto& [id, created] : files) created->Sync();
  for (const Path& folder : folders) directory.Sync(folder);
  for (auto& [id, created] : files) {
    FileTable& table = draft_.tables_[Raw(id)];
    NEXUS_ASSERT(table.branches == base_[id].branches);
    auto file = std::make_shared<PagedFile>(directory, id, std::move(created), 0, draft_.cache());
    if (!draft_.is_fork_) PageRoot::ListParts(table, 0, base_.replaced_);
    table.file = std::move(file);
    table.page_count = table.used_bytes = 0;
    table.branches.clear();
    if (IsDerived(id)) Write(id, 0);
  }
}

void PageWriter::SpillNow() {
  DropLeaving();
  last_written_ = {};
  spillable_count_ = 0;
  std::vector<std::pair<std::shared_ptr<PagedFile>, std::string>> runs;
  for (size_t file = 0; file < kFileCount; ++file) {
    const FileTable& table = draft_.tables_[file];
    std::vector<uint64_t>& pages = spillable_[file];
    if (pages.empty()) continue;
    // The last page is the likeliest to change again.
    std::ranges::sort(pages);
    // A page that a snapshot can see may reach its file only through a checkpoint.
    NEXUS_ASSERT(table.file != base_.tables_[file].file ||
                 pages.front() >= base_.tables_[file].page_count);
    leaving_[file].assign(pages.begin(), pages.end() - 1);
    pages.erase(pages.begin(), pages.end() - 1);
    ++spillable_count_;
    ForEachSealedRun(table, leaving_[file],
                     [&](std::string& run) { runs.emplace_back(table.file, std::move(run)); });
  }
  const std::launch how =
      writes_behind_ ? std::launch::async | std::launch::deferred : std::launch::deferred;
  writing_ = std::async(how, [runs = std::move(runs)] {
    for (const auto& [file, run] : runs) file->Write(run);
  });
  if (!writes_behind_) DropLeaving();
}

void PageWriter::DropLeaving() {
  const auto leaving = std::exchange(leaving_, {});
  if (!writing_.valid()) return;
  writing_.get();
  std::vector<PageVersion*> versions;
  for (size_t file = 0; file < kFileCount; ++file) {
    for (const uint64_t page : leaving[file]) versions.push_back(&draft_.tables_[file].Find(page));
  }
  draft_.cache().Drop(versions);
  NEXUS_ASSERT(own_pages_ >= versions.size());
  own_pages_ -= versions.size();
}

void PageWriter::StopWritingBehind() {
  writes_behind_ = false;
  DropLeaving();
}

void WriteInPlace(const FileTable& table, std::span<const uint64_t> pages) {
  NEXUS_ASSERT(std::ranges::is_sorted(pages));
  ForEachSealedRun(table, pages, [&](const std::string& run) { table.file->Write(run); });
}

}  // namespace nexus
