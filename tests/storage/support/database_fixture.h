#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <optional>

#include "storage/file/file_system.h"
#include "storage/verify/verify.h"
#include "tests/storage/support/captured_log.h"
#include "tests/storage/support/random_changes.h"
#include "tests/support/scratch_directory.h"

namespace nexus::test {

// A database in a real directory, and a model of what it should hold.
class DatabaseFixture : public ::testing::Test {
 protected:
  // Closes it first, if it is open.
  void Open();
  // Leaves the files as killing the process would, with the database closed. No background work
  // may be due.
  void Kill();

  void CommitRandomChanges(int count);
  void CommitIndexChanges(int count);
  void LoadRandomGraph(int nodes, int relationships);
  std::string Difference() const { return FindDifference(database_->GetSnapshot(), model_); }

  // Deletes the nodes whose ids `wanted`, with their relationships.
  void DeleteNodes(const std::function<bool(uint64_t)>& wanted);
  // From now on, the key file holds these keys. Each is a hexadecimal digit, repeated.
  void UseKeys(std::string_view digits);

  Path PathOf(const Path& name) const { return options_.directory / name; }
  std::string ReadFile(const Path& name) const;
  void Overwrite(const Path& name, uint64_t offset, std::string_view bytes) const;
  void FlipBit(const Path& name, uint64_t offset) const;

  CapturedLog log_;
  ScratchDirectory scratch_;
  DatabaseOptions options_{.directory = scratch_.path() / "data"};
  std::optional<Database> database_;
  Model model_;
  RandomChanges random_{1};
};

// The message of the error that `action` throws, if it has this code; else what happened instead,
// as a failure of the test.
std::string MessageOf(ErrorCode code, const std::function<void()>& action);

// A line for each.
std::string FindingsOf(const VerifyReport& report);

// Waits for background work. False if it never comes about.
bool Eventually(const std::function<bool()>& condition);

}  // namespace nexus::test
