#include "storage/recovery/stopped_database.h"

#include "storage/keys/key_source.h"
#include "storage/keys/keyring.h"
#include "storage/recovery/creation.h"

namespace nexus {

StoppedDatabase::StoppedDatabase(std::shared_ptr<FileSystem> file_system, const Path& root,
                                 const KeySource& key)
    : directory(std::move(file_system), root) {
  if (!directory.Exists(FileName(FileId::kNodes)) && !directory.Exists(kCatalogFile) &&
      !directory.Exists(kRestoreMarker)) {
    throw Error(ErrorCode::kNotFound, "{} holds no Nexus database.", root.string());
  }
  lock = directory.file_system().Lock(root);
  RefuseUnfinishedRestore(directory);
  directory = Unlock(directory, FetchKeys(key));
}

}  // namespace nexus
