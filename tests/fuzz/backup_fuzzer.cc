// A restore from a full and an incremental backup, one of which is edited.
#include "base/bytes.h"
#include "base/checksum.h"
#include "storage/backup/backup_format.h"
#include "storage/file/compression.h"
#include "storage/restore/restore.h"
#include "tests/fuzz/sample.h"

namespace nexus::fuzz {
namespace {

std::string WithEditedBlock(const std::string& backup, int target, Edits& edits) {
  Decoder in(backup, "the sample");
  auto header = in.Fixed<BackupHeader>();
  if (target < 0) {
    std::string bytes(BytesOf(header));
    edits.Apply(bytes, /*keep_size=*/true);
    header = Load<BackupHeader>(bytes.data());
  }
  uint64_t checksum = header.checksum = HeaderChecksum(header);
  std::string edited(BytesOf(header));
  for (int number = 0; !in.at_end(); ++number) {
    const std::string block = Decompress(in.Bytes(in.Fixed<BlockHeader>().size), "the sample");
    const auto kind = Load<BlockKind>(block.data());
    std::string content = block.substr(sizeof(kind));
    if (number == target && kind == BlockKind::kCatalog) EditCatalog(edits, content);
    if (number == target && kind == BlockKind::kPages) EditPages(edits, content);
    if (number == target && kind == BlockKind::kCommits) edits.Apply(content);
    const std::string stored = Compress(content.insert(0, BytesOf(kind)));
    checksum = Xxh3(stored, checksum);
    edited.append(BytesOf(BlockHeader{stored.size(), checksum})) += stored;
  }
  return edited;
}

void Fuzz(Edits edits) {
  std::string full = Sample::Get().full_backup;
  std::string incremental = Sample::Get().incremental_backup;
  const int mode = edits.Byte() % 9;
  if (mode < 6) full = WithEditedBlock(full, mode - 1, edits);
  if (mode == 6 || mode == 7) incremental = WithEditedBlock(incremental, mode - 7, edits);
  if (mode == 8) edits.Apply(full);
  const auto disk = std::make_shared<test::SimulatedDisk>(0);
  WriteFile(*disk, "/full", full);
  WriteFile(*disk, "/incremental", incremental);
  ExpectNoFault([&] {
    Restore({.backups = {"/full", "/incremental"}, .directory = "/data", .file_system = disk});
  });
}

}  // namespace
}  // namespace nexus::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  nexus::fuzz::Fuzz({data, size});
  return 0;
}
