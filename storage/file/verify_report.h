#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "base/ids.h"

namespace nexus {

enum class Remedy : uint8_t {
  kRestore,         // Data is lost.
  kRebuildIndexes,  // The stores have all that is needed.
  kCheckpoint,      // Some commits are only in the running server's memory.
  kFullBackupNow,   // The running server has all the data, but could not start again.
  kFullBackup,      // Only history is lost.
  kRemove,          // Nothing needs the file.
  kCheckDisk,       // A read failed.
  kAcceptLoss,      // The latest commits are lost, and the earlier ones are not.
};

struct Finding {
  std::string problem;  // A sentence that names the file and the place.
  Remedy remedy;
};

// What to do, in a sentence.
std::string_view AdviceFor(Remedy remedy);

struct VerifyReport {
  static constexpr size_t kMaxFindings = 100;

  void Add(std::string problem, Remedy remedy);
  // Runs a check, and adds the damage or failed read that it throws. Returns whether it passed.
  bool Try(Remedy remedy, const std::function<void()>& check);

  Epoch epoch{};  // Of the state that was checked.
  uint64_t pages = 0;
  uint64_t nodes = 0;
  uint64_t relationships = 0;
  uint64_t commits = 0;  // In the WAL.
  // False if damaged pages kept records, chains and counts from being checked.
  bool checked_structure = false;
  uint64_t finding_count = 0;
  std::vector<Finding> findings;  // The first of them.
};

}  // namespace nexus
