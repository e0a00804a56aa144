// Recovery from an edited WAL, and verification of an edited sealed log.
#include "storage/verify/verify.h"
#include "storage/wal/log_writer.h"
#include "storage/wal/segments.h"
#include "tests/fuzz/sample.h"

namespace nexus::fuzz {
namespace {

void RewriteLog(const DataDirectory& directory, Edits& edits, bool as_file) {
  const Sample& sample = Sample::Get();
  std::string payload;
  const LogEnd end = ReadLog(directory, kLogFile, sample.database_id,
                             [&](const CommitHeader& commit, Decoder& changes) {
                               payload.append(BytesOf(commit)) += changes.rest();
                             });
  std::string log = ReadFile(directory.file_system(), directory.PathOf(kLogFile));
  if (as_file) {
    log.resize(end.end_offset);
    edits.Apply(log);
  } else {
    edits.Apply(payload);
    FrameHeader frame{.payload_size = payload.size(),
                      .database_id = sample.database_id,
                      .payload_checksum = Xxh3(payload)};
    frame.checksum = HeaderChecksum(frame, end.header.salt + sizeof(LogHeader));
    log.resize(sizeof(LogHeader));
    log.append(BytesOf(frame)) += payload;
  }
  WriteFile(directory.file_system(), directory.PathOf(kLogFile), log);
}

void Fuzz(Edits edits) {
  const auto disk = Sample::Get().CopyDisk();
  const DataDirectory directory(disk, Sample::kDirectory);
  const int mode = edits.Byte() % 8;
  if (mode == 0) {
    const Path path = directory.PathOf(ListSealedLogs(directory).rbegin()->second);
    std::string sealed = ReadFile(*disk, path);
    edits.Apply(sealed);
    WriteFile(*disk, path, sealed);
    return ExpectNoFault([&] { VerifyFiles(directory, VerifyScope::kWithoutIndexes); });
  }
  RewriteLog(directory, edits, mode == 1);
  ExpectNoFault([&] {
    Database({.directory = Sample::kDirectory, .wal_retention = {}, .file_system = disk}).Verify();
  });
}

}  // namespace
}  // namespace nexus::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  nexus::fuzz::Fuzz({data, size});
  return 0;
}
