#include "server/code/import_resolver.h"

#include <algorithm>

namespace nexus::code {
namespace {

constexpr size_t kNotFound = std::string_view::npos;
// Such as a header that each architecture has. With more, the name says too little.
constexpr size_t kMaxEquallyNear = 32;

// Its last `count` names, of which a folder's ends in `/`.
std::string_view EndingOf(std::string_view path, int count) {
  size_t slash = path.size() - 1;
  for (; count > 0 && slash != kNotFound; --count)
    slash = slash == 0 ? kNotFound : path.rfind('/', slash - 1);
  return path.substr(slash + 1);
}

// Without `.` and `..`. Empty if it leaves the repository.
std::string Joined(std::string_view folder, std::string_view path) {
  std::string joined(folder);
  const bool is_folder = path.ends_with('/');
  while (!path.empty()) {
    const std::string_view name = path.substr(0, path.find('/'));
    path.remove_prefix(std::min(path.size(), name.size() + 1));
    if (name == "..") {
      if (joined.empty()) return "";
      joined.resize(FolderOf(joined).size());
    } else if (!name.empty() && name != ".") {
      joined.append(joined.empty() ? "" : "/") += name;
    }
  }
  return is_folder ? joined + '/' : joined;
}

// Both are empty or end in `/`. How many folders lead down from the last that they share, and up.
std::pair<size_t, size_t> Distance(std::string_view from, std::string_view to) {
  const size_t same = std::ranges::mismatch(from, to).in1 - from.begin();
  const size_t shared = from.substr(0, same).rfind('/') + 1;
  return {std::ranges::count(to.substr(shared), '/'), std::ranges::count(from.substr(shared), '/')};
}

bool IsInPackage(const ImportResolver::File& file, const Language& language) {
  return file.language == &language &&
         (language.test_ending.empty() || !file.path.ends_with(language.test_ending));
}

}  // namespace

ImportResolver::ImportResolver(std::vector<File> files) : files_(std::move(files)) {
  for (size_t place = 0; place < files_.size(); ++place) {
    const std::string_view path = files_[place].path;
    for (const std::string_view key : {path, path.substr(0, path.rfind('/') + 1)}) {
      if (!key.empty()) by_path_.try_emplace(key, Entry{key}).first->second.files.push_back(place);
    }
  }
  for (const auto& [path, entry] : by_path_) {
    by_ending_[EndingOf(path, 1)].push_back(&entry);
    if (EndingOf(path, 2) != EndingOf(path, 1)) by_ending_[EndingOf(path, 2)].push_back(&entry);
  }
}

ImportResolver::Entries ImportResolver::FindExactly(std::string_view folder,
                                                    std::string_view path) const {
  const auto found = by_path_.find(Joined(folder, path));
  return found == by_path_.end() ? Entries() : Entries{&found->second};
}

ImportResolver::Entries ImportResolver::FindNearest(std::string_view folder,
                                                    std::string_view ending) const {
  const auto alike = by_ending_.find(EndingOf(ending, 2));
  if (alike == by_ending_.end()) return {};
  const std::string from = folder.empty() ? "" : std::string(folder) + '/';
  Entries nearest;
  std::pair<size_t, size_t> least{kNotFound, kNotFound};
  for (const Entry* entry : alike->second) {
    if (!entry->path.ends_with(ending)) continue;
    const std::string_view start = entry->path.substr(0, entry->path.size() - ending.size());
    if (!start.empty() && !start.ends_with('/')) continue;
    const std::pair<size_t, size_t> distance = Distance(from, start);
    if (distance < least) nearest.clear();
    if (distance <= least) nearest.push_back(entry);
    least = std::min(least, distance);
  }
  if (nearest.size() > kMaxEquallyNear) nearest.clear();
  return nearest;
}

ImportResolver::Entries ImportResolver::Find(std::string_view folder, const Guess& guess) const {
  if (guess.path.empty()) return {};
  if (guess.from == Guess::From::kAnywhere) return FindNearest(folder, guess.path);
  for (;; folder = FolderOf(folder)) {
    Entries found = FindExactly(folder, guess.path);
    if (!found.empty() || folder.empty() || guess.from == Guess::From::kFolder) return found;
  }
}

void ImportResolver::Resolve(size_t importer, std::string_view import,
                             std::vector<size_t>& targets) const {
  const auto& [path, language] = files_[importer];
  if (language == nullptr || language->locate == nullptr || import.size() > kMaxImportBytes) return;
  for (const Guess& guess : language->locate(import, path)) {
    const size_t before = targets.size();
    for (const Entry* entry : Find(FolderOf(path), guess)) {
      for (const size_t file : entry->files) {
        const bool fits = !guess.path.ends_with('/') || IsInPackage(files_[file], *language);
        if (fits && file != importer) targets.push_back(file);
      }
    }
    if (targets.size() > before) return;
  }
}

}  // namespace nexus::code
