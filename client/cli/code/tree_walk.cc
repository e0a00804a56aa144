#include "client/cli/code/tree_walk.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <condition_variable>

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/descriptor.h"
#include "base/machine.h"
#include "base/mutex.h"
#include "base/text/printable.h"
#include "base/text/utf8.h"
#include "client/cli/code/threads.h"
#include "formats/stream/file_fault.h"

namespace nexus::cli {
namespace {

constexpr uint64_t kMaxIgnoreFileBytes = uint64_t{16} << 20;
constexpr size_t kMaxThreads = 8;
// The coarsest clock is FAT's.
constexpr time_t kSettlingSeconds = 2;

// The ignore files that bear on a folder, the innermost first.
struct Ignores {
  formats::IgnoreFile file;
  // To make a path from the root into one from this file's folder.
  std::string added;
  size_t removed = 0;
  std::shared_ptr<const Ignores> outer;
};

struct Folder {
  std::string path;  // Empty, or with a `/` at its end.
  std::shared_ptr<const Ignores> ignores;
};

void AddIgnoreFile(const std::string& path, std::string added, Folder& folder) {
  std::string text;
  struct stat status{};
  if (!ReadRegularFile(path, kMaxIgnoreFileBytes, text, status)) return;
  folder.ignores = std::make_shared<Ignores>(
      Ignores{formats::IgnoreFile(text), std::move(added), folder.path.size(), folder.ignores});
}

// With those above the root, if it lies within a git repository.
Folder RootFolder(const std::filesystem::path& root) {
  std::vector<std::filesystem::path> above{root};
  std::error_code ignored;
  while (!exists(above.back() / ".git", ignored)) {
    if (!above.back().has_relative_path()) return {};
    above.push_back(above.back().parent_path());
  }
  const auto way_from = [&](const std::filesystem::path& start) {
    return start == root ? "" : root.lexically_relative(start).string() + '/';
  };
  Folder folder;
  AddIgnoreFile(above.back() / ".git/info/exclude", way_from(above.back()), folder);
  for (; above.size() > 1; above.pop_back()) {
    AddIgnoreFile(above.back() / ".gitignore", way_from(above.back()), folder);
  }
  return folder;
}

bool IsIgnored(const Folder& folder, std::string_view path, bool is_folder) {
  for (const Ignores* at = folder.ignores.get(); at != nullptr; at = at->outer.get()) {
    const std::optional<bool> verdict =
        at->added.empty() ? at->file.Ignores(path.substr(at->removed), is_folder)
                          : at->file.Ignores(at->added + std::string(path), is_folder);
    if (verdict) return *verdict;
  }
  return false;
}

class Walk {
 public:
  Walk(const std::filesystem::path& root, const WalkOptions& options)
      : root_(root / ""),
        options_(options),
        waiting_{options.reads_ignore_files ? RootFolder(root) : Folder()} {}

  Tree Run() && {
    RunOnThreads(std::clamp<size_t>(UsableCores(), 2, kMaxThreads),
                 [&](const std::stop_token& stop) { Work(stop); });
    const MutexLock lock(mutex_);
    std::ranges::sort(tree_.files, {}, &TreeFile::path);
    return std::move(tree_);
  }

 private:
  struct Found : Tree {
    std::vector<Folder> folders;
  };

  void Work(const std::stop_token& stop) {
    MutexLock lock(mutex_);
    while (changed_.wait(lock, stop, [&]() NEXUS_REQUIRES(mutex_) {
      return !waiting_.empty() || busy_ == 0;
    }) && !waiting_.empty()) {
      Folder folder = std::move(waiting_.back());
      waiting_.pop_back();
      ++busy_;
      lock.unlock();
      Found found = List(std::move(folder));
      lock.lock();
      --busy_;
      std::ranges::move(found.files, std::back_inserter(tree_.files));
      std::ranges::move(found.skipped, std::back_inserter(tree_.skipped));
      std::ranges::move(found.folders, std::back_inserter(waiting_));
      changed_.notify_all();
    }
  }

  Found List(Folder folder) const {
    const std::string place = root_ + folder.path;
    const std::unique_ptr<DIR, int (*)(DIR*)> listing(opendir(place.c_str()), closedir);
    if (listing && options_.reads_ignore_files) AddIgnoreFile(place + ".gitignore", "", folder);
    Found found;
    while (listing) {
      errno = 0;
      const dirent* entry = readdir(listing.get());
      if (entry == nullptr && errno == 0) return found;
      if (entry == nullptr) break;
      const std::string_view name = entry->d_name;
      if (name != "." && name != ".." && name != ".git")
        Consider(folder, dirfd(listing.get()), entry->d_name, found);
    }
    if (folder.path.empty()) throw formats::SystemError("read", QuotedExcerpt(place));
    return {{.skipped = {{folder.path, SkipReason::kUnreadable}}}};
  }

  void Consider(const Folder& folder, int descriptor, const char* name, Found& found) const {
    std::string path = folder.path + name;
    struct stat status{};
    if (fstatat(descriptor, name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
      if (errno != ENOENT) found.skipped.push_back({std::move(path), SkipReason::kUnreadable});
      return;
    }
    const std::optional<SkipReason> reason = WhySkip(folder, path, status);
    if (S_ISDIR(status.st_mode)) path += '/';
    if (reason) {
      found.skipped.push_back({std::move(path), *reason});
    } else if (S_ISDIR(status.st_mode)) {
      found.folders.push_back({std::move(path), folder.ignores});
    } else {
      found.files.push_back(
          {std::move(path), static_cast<uint64_t>(status.st_size), StampOf(status)});
    }
  }

  std::optional<SkipReason> WhySkip(const Folder& folder, std::string_view path,
                                    const struct stat& status) const {
    using enum SkipReason;
    const bool is_folder = S_ISDIR(status.st_mode);
    const auto matches = [&](const formats::PathPattern& pattern) {
      return pattern.Matches(path, is_folder);
    };
    if (IsIgnored(folder, path, is_folder)) return kIgnored;
    if (!options_.takes_hidden && formats::LastName(path).starts_with('.')) return kHidden;
    if (std::ranges::any_of(options_.excluded, matches)) return kExcluded;
    if (!IsUtf8(path)) return kBadName;
    if (is_folder) return std::nullopt;
    if (S_ISLNK(status.st_mode)) return kLink;
    if (!S_ISREG(status.st_mode)) return kSpecial;
    if (!options_.included.empty() && !AnyCovers(options_.included, path)) return kExcluded;
    if (!options_.file_names.empty() &&
        std::ranges::none_of(options_.file_names, std::bind_front(formats::HasFileName, path))) {
      return kLanguage;
    }
    if (static_cast<uint64_t>(status.st_size) > options_.max_file_bytes) return kTooLarge;
    return std::nullopt;
  }

  const std::string root_;
  const WalkOptions& options_;
  Mutex mutex_;
  std::condition_variable_any changed_;
  std::vector<Folder> waiting_ ABSL_GUARDED_BY(mutex_);
  size_t busy_ ABSL_GUARDED_BY(mutex_) = 0;
  Tree tree_ ABSL_GUARDED_BY(mutex_);
};

// Fills `bytes` from `start` on, and cuts it at the file's end.
bool ReadRest(const Descriptor& file, size_t start, std::string& bytes) {
  while (start < bytes.size()) {
    const ssize_t count = read(file.get(), &bytes[start], bytes.size() - start);
    if (count < 0 && errno != EINTR) return false;
    if (count == 0) bytes.resize(start);
    start += std::max<ssize_t>(count, 0);
  }
  return true;
}

}  // namespace

Tree WalkTree(const std::filesystem::path& root, const WalkOptions& options) {
  return Walk(root, options).Run();
}

uint64_t StampOf(const struct stat& status) {
  if (status.st_ctim.tv_sec + kSettlingSeconds >= time(nullptr)) return 0;
  const std::array<int64_t, 6> facts = {status.st_size,        static_cast<int64_t>(status.st_ino),
                                        status.st_mtim.tv_sec, status.st_mtim.tv_nsec,
                                        status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
  return Xxh3(BytesOf(facts));
}

bool ReadRegularFile(const std::string& path, uint64_t max_bytes, std::string& bytes,
                     struct stat& status, bool (*is_enough)(std::string_view)) {
  constexpr size_t kStartBytes = 32768;
  const Descriptor file(open(path.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  if (!file || fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode)) return false;
  const auto size = static_cast<uint64_t>(status.st_size);
  if (size > max_bytes) return false;
  bytes.resize(std::min(size, kStartBytes));
  if (!ReadRest(file, 0, bytes)) return false;
  if (bytes.size() < kStartBytes || (is_enough != nullptr && is_enough(bytes))) return true;
  bytes.resize(size);
  return ReadRest(file, kStartBytes, bytes);
}

}  // namespace nexus::cli
