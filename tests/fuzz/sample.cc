#include "tests/fuzz/sample.h"

#include "base/checksum.h"
#include "base/database_id.h"
#include "base/log.h"

namespace nexus::fuzz {
namespace {

void MakeChanges(Database& database, int64_t round) {
  WriteTransaction transaction = database.BeginWrite();
  const std::vector<Value> values = {Null{},
                                     true,
                                     round,
                                     0.5,
                                     std::string("text"),
                                     std::string(600, 'z'),
                                     Blob{"\xFF"},
                                     List{Value(uint64_t{1}), Value(Map{{"k", Date{1}}})},
                                     Vector{1, 2},
                                     Time{1, 2},
                                     DateTime{1, 2, 3, "CET"},
                                     Duration{1, 2, 3, 4},
                                     Point{7203, 1, 2}};
  std::vector<Property> properties;
  for (const Value& value : values)
    properties.push_back({transaction.InternKey(std::to_string(properties.size())), value});
  const LabelId label = transaction.InternLabel(round == 0 ? "First" : "Later");
  const TypeId type = transaction.InternType("T");
  const NodeId kept = transaction.CreateNode({&label, 1}, properties);
  const NodeId dropped = transaction.CreateNode({}, {});
  transaction.DeleteRelationship(transaction.CreateRelationship(type, kept, dropped, {}));
  transaction.SetProperty(transaction.CreateRelationship(type, NodeId{0}, kept, {}), KeyId{0},
                          round);
  transaction.DeleteNode(dropped);
  transaction.CreateNode({}, {});
  transaction.AddLabel(NodeId{0}, label);
  transaction.RemoveProperty(kept, KeyId{1});
  transaction.SetDefinition("name", "text");
  transaction.Commit();
}

std::string BytesOfBackup(BackupStream stream) {
  std::string bytes;
  while (const std::optional<std::string> part = stream.Next()) bytes += *part;
  return bytes;
}

Sample MakeSample() {
  SilenceLog();
  const auto disk = std::make_shared<test::SimulatedDisk>(0);
  Database database({.directory = Sample::kDirectory, .file_system = disk});
  Sample sample{.database_id = ParseDatabaseId(database.GetStatus().database_id).value()};
  MakeChanges(database, 0);
  database.Compact();
  MakeChanges(database, 2);
  sample.full_backup = BytesOfBackup(database.BeginBackup());
  const Epoch backed_up = database.GetSnapshot().epoch();
  database.Compact();
  MakeChanges(database, 3);
  sample.checkpoint_epoch = database.Checkpoint().epoch;
  MakeChanges(database, 4);
  MakeChanges(database, 5);
  sample.incremental_backup =
      BytesOfBackup(database.BeginBackup(BackupBase{sample.database_id, backed_up}));
  sample.disk = disk->AfterProcessExit(0);
  return sample;
}

}  // namespace

const Sample& Sample::Get() {
  static const Sample sample = MakeSample();
  return sample;
}

uint8_t Edits::Byte() {
  if (rest_.empty()) return 0;
  const char byte = rest_.front();
  rest_.remove_prefix(1);
  return byte;
}

void Edits::Apply(std::string& bytes, bool keep_size) {
  while (!rest_.empty() && !bytes.empty()) {
    const uint8_t kind = Byte();
    const size_t low = Byte();
    const size_t at = (low | size_t{Byte()} << 8) % bytes.size();
    const std::string_view text = rest_.substr(0, 1 + kind / 16);
    rest_.remove_prefix(text.size());
    if (keep_size || kind % 16 < 13) {
      text.copy(&bytes[at], bytes.size() - at);
    } else if (kind % 16 == 13) {
      bytes.insert(at, text);
    } else {
      bytes.erase(at, kind % 16 == 14 ? text.size() : bytes.size());
    }
  }
}

void EditCatalog(Edits& edits, std::string& dump) {
  edits.Apply(dump);
  ExpectNoFault([&] {
    Tables tables = DecodeTables(dump, "the dump");
    tables["metadata"].erase("checksum");
    const uint64_t checksum = Xxh3(EncodeTables(tables));
    tables["metadata"]["checksum"] = BytesOf(checksum);
    dump = EncodeTables(tables);
  });
}

void EditPages(Edits& edits, std::string& pages) {
  // The sample's records all lie near the start of a page.
  constexpr size_t kUsedBytes = 1024;
  std::string start = pages.substr(0, kUsedBytes);
  edits.Apply(start, /*keep_size=*/true);
  pages.replace(0, kUsedBytes, start);
  std::string sealed;
  const char* page = &pages[sizeof(FileId)];
  AppendSealedPage(sealed, Load<PageHeader>(page).page_id, page + sizeof(PageHeader));
  pages.replace(sizeof(FileId), kPageBytes, sealed);
}

std::string ReadFile(FileSystem& disk, const Path& path) {
  const std::unique_ptr<File> file = disk.Open(path, OpenMode::kRead);
  std::string bytes(file->Size(), '\0');
  file->Read(0, bytes);
  return bytes;
}

void WriteFile(FileSystem& disk, const Path& path, std::string_view bytes) {
  disk.Open(path, OpenMode::kCreate)->Write(0, bytes);
}

void ExpectNoFault(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    if (error.code() == ErrorCode::kInternal) throw;
  }
}

}  // namespace nexus::fuzz
