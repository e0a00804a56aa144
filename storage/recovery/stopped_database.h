#pragma once

#include "storage/file/data_directory.h"
#include "storage/keys/key_source.h"

namespace nexus {

// A database's directory, locked, for tools that read its files as they are.
struct StoppedDatabase {
  // Throws kNotFound if there is none, kDatabaseInUse if a server has it open, and kWrongKey.
  StoppedDatabase(std::shared_ptr<FileSystem> file_system, const Path& root, const KeySource& key);

  DataDirectory directory;
  std::shared_ptr<DirectoryLock> lock;
};

}  // namespace nexus
