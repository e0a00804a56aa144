#include "storage/checkpoint/new_files.h"

namespace nexus {

Path NewFileName(FileId id, uint64_t generation) {
  return fmt::format("{}.{}.new", FileName(id), generation);
}

void RenameNewFiles(const DataDirectory& directory, uint64_t generation) {
  for (const FileId id : kAllFiles) {
    if (const Path name = NewFileName(id, generation); directory.Exists(name)) {
      directory.RenameDurably(name, FileName(id));
    }
  }
}

void RemoveNewFiles(const DataDirectory& directory, uint64_t generation) {
  for (const FileId id : kAllFiles) {
    // Durably, or it could come back and pass for a file of a later attempt.
    if (const Path name = NewFileName(id, generation); directory.Exists(name)) {
      directory.Remove(name);
      directory.Sync(name.parent_path());
    }
  }
}

}  // namespace nexus
