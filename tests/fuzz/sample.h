// A fuzzer cannot guess a checksum. So these fuzzers take their input as edits to a real file's
// content, and then make the checksums right again, except when they are told to edit the file
// itself.
#pragma once

#include "storage/database.h"
#include "storage/file/data_directory.h"
#include "tests/crash/disk/simulated_disk.h"

namespace nexus::fuzz {

// A small database with records of every kind, as a crash would leave it.
struct Sample {
  static const Sample& Get();

  std::shared_ptr<test::SimulatedDisk> CopyDisk() const { return disk->AfterProcessExit(0); }

  static constexpr const char* kDirectory = "/data";
  std::shared_ptr<test::SimulatedDisk> disk;
  DatabaseId database_id{};
  Epoch checkpoint_epoch{};  // The WAL has commits after it.
  std::string full_backup;
  std::string incremental_backup;
};

class Edits {
 public:
  Edits(const uint8_t* data, size_t size) : rest_(reinterpret_cast<const char*>(data), size) {}

  uint8_t Byte();
  // Uses up the rest of the input.
  void Apply(std::string& bytes, bool keep_size = false);

 private:
  std::string_view rest_;
};

// Edits the dump of a catalog, or a file's number and its pages, and renews their checksums.
void EditCatalog(Edits& edits, std::string& dump);
void EditPages(Edits& edits, std::string& pages);

std::string ReadFile(FileSystem& disk, const Path& path);
void WriteFile(FileSystem& disk, const Path& path, std::string_view bytes);

// Runs `work`, which may refuse its input, but only with an error that is meant for that.
void ExpectNoFault(const std::function<void()>& work);

}  // namespace nexus::fuzz
