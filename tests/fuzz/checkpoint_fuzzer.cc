// An edited checkpoint that recovery has yet to finish. Whatever verification passes must then
// open.
#include "base/checksum.h"
#include "storage/catalog/catalog_file.h"
#include "storage/checkpoint/checkpoint_file.h"
#include "storage/file/compression.h"
#include "storage/verify/verify.h"
#include "tests/fuzz/sample.h"

namespace nexus::fuzz {
namespace {

constexpr size_t kHeaderBytes = 48;

std::string Edited(const std::string& file, Edits& edits) {
  const int target = edits.Byte() % 8;
  std::string edited = file;
  if (target == 7) {
    edits.Apply(edited);
    return edited;
  }
  edited.resize(kHeaderBytes);
  Decoder in(std::string_view(file).substr(kHeaderBytes), "the sample");
  for (int number = 0; const auto size = in.Fixed<uint64_t>(); ++number) {
    std::string block = Decompress(in.Bytes(size), "the sample");
    if (number == target) number == 0 ? EditCatalog(edits, block) : EditPages(edits, block);
    block = Compress(block);
    edited.append(BytesOf(uint64_t{block.size()})) += block;
  }
  return edited += BytesOf(uint64_t{0});
}

void Fuzz(Edits edits) {
  const Sample& sample = Sample::Get();
  const auto disk = sample.CopyDisk();
  const DataDirectory directory(disk, Sample::kDirectory);
  {
    const std::unique_ptr<TableFile> file = OpenCatalogFile(directory, OpenMode::kReadWrite);
    Catalog catalog = FromTables(file->Read(), "the sample");
    catalog.epoch = Epoch{Raw(catalog.epoch) - 1};
    file->Commit(ToTables(catalog));
  }
  const Path path = directory.PathOf(CheckpointName(sample.checkpoint_epoch));
  WriteFile(*disk, path, Edited(ReadFile(*disk, path), edits));
  ExpectNoFault([&] {
    if (VerifyFiles(directory, VerifyScope::kEverything).finding_count > 0) return;
    Database({.directory = Sample::kDirectory, .wal_retention = {}, .file_system = disk}).Compact();
  });
}

}  // namespace
}  // namespace nexus::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  nexus::fuzz::Fuzz({data, size});
  return 0;
}
