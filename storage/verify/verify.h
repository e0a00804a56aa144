// Checks every checksum, pointer, chain, count and index of a database, and changes nothing.
#pragma once

#include "base/scheduler/cancellation.h"
#include "storage/file/verify_report.h"
#include "storage/keys/key_source.h"

namespace nexus {

class Checkpointer;
class DataDirectory;
class GroupCommit;
class Keyring;

// The last durable state, while readers, writers and checkpoints go on.
VerifyReport VerifyOpen(const Keyring& keyring, const GroupCommit& commits,
                        Checkpointer& checkpointer, const Cancellation& cancellation);

// The state of the last checkpoint, finished or not, and the WAL's frames. Throws kNotFound,
// kDatabaseInUse or kWrongKey if it cannot begin.
VerifyReport VerifyStopped(const std::filesystem::path& directory, const KeySource& key);

enum class VerifyScope : uint8_t { kEverything, kWithoutIndexes };

// Likewise, for a directory that the caller has locked and unlocked with its key.
VerifyReport VerifyFiles(const DataDirectory& directory, VerifyScope scope);

}  // namespace nexus
