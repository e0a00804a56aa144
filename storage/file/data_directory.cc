#include "storage/file/data_directory.h"

#include <charconv>

namespace nexus {

void DataDirectory::RenameDurably(const Path& from, const Path& to) const {
  file_system_->Rename(PathOf(from), PathOf(to));
  Sync(to.parent_path());
}

Path DataDirectory::WriteTemporary(const Path& name,
                                   const std::function<void(File&)>& write) const {
  Path temporary = name;
  temporary += kTemporarySuffix;
  const std::unique_ptr<File> file = Open(temporary, OpenMode::kCreate);
  try {
    write(*file);
  } catch (...) {
    Remove(temporary);
    throw;
  }
  file->Sync();
  return temporary;
}

Error MissingFile(const DataDirectory& directory, const Path& name) {
  return Error(ErrorCode::kDataDamaged, "{} is missing. Restore the database from a backup.",
               directory.PathOf(name).string());
}

std::optional<uint64_t> NumberInName(std::string_view name, std::string_view prefix,
                                     std::string_view suffix) {
  if (!name.starts_with(prefix) || !name.ends_with(suffix)) return std::nullopt;
  uint64_t number = 0;
  const auto parsed = std::from_chars(name.begin() + prefix.size(), name.end(), number);
  if (parsed.ec != std::errc()) return std::nullopt;
  return number;
}

}  // namespace nexus
