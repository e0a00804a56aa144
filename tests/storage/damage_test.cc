// Files that are damaged, foreign, newer or in use are refused by name, never misread.
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "storage/accept_loss.h"
#include "storage/inspect/inspect.h"
#include "storage/restore/restore.h"
#include "storage/wal/log_format.h"
#include "tests/storage/support/database_fixture.h"
#include "tests/storage/support/text_model.h"
#include "tests/storage/support/vector_model.h"

namespace nexus::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class DamageTest : public DatabaseFixture {
 protected:
  // So that the last commits look as they do just after they are made.
  DamageTest() { options_.durable_epoch_interval = std::chrono::hours(1); }

  std::string RefusalToOpen(ErrorCode code = ErrorCode::kDataDamaged) {
    return MessageOf(code, [&] { Open(); });
  }

  // Commits, and returns the offset in wal.log at which its frame begins.
  uint64_t CommitFrame() {
    const uint64_t offset = sizeof(LogHeader) + database_->GetStatus().wal_bytes;
    CommitRandomChanges(10);
    return offset;
  }

  void EditCatalog(const std::string& table, const std::string& key, const std::string& value) {
    const auto file = NativeFileSystem()->OpenTables(PathOf("catalog.mdb"), OpenMode::kReadWrite);
    Tables tables = file->Read();
    tables[table][key] = value;
    file->Commit(tables);
  }
};

TEST_F(DamageTest, ADamagedPageIsAnErrorThatNamesFileAndPage) {
  Open();
  LoadRandomGraph(600, 600);
  database_.reset();
  for (const char* store : {"nodes.store", "rels.store", "props.store", "strings.store"}) {
    const std::string whole = ReadFile(store);
    const std::function<void()> harms[] = {
        [&] { FlipBit(store, kPageBytes + 16 + random_.Below(kPageBodyBytes)); },
        [&] { FlipBit(store, kPageBytes + 8); },
        [&] { Overwrite(store, kPageBytes, std::string(kPageBytes, '\0')); },
        [&] { Overwrite(store, kPageBytes, whole.substr(0, kPageBytes)); },
    };
    for (const auto& harm : harms) {
      harm();
      Open();
      EXPECT_THAT(MessageOf(ErrorCode::kDataDamaged, [&] { Difference(); }),
                  HasSubstr(fmt::format("{}, page 1 is damaged", store)));
      database_.reset();
      Overwrite(store, 0, whole);
    }
  }
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(DamageTest, AStoreThatIsCutShortOrMissingIsAnError) {
  Open();
  LoadRandomGraph(600, 600);
  database_.reset();
  std::filesystem::resize_file(PathOf("rels.store"), kPageBytes + 5);
  Open();
  EXPECT_THAT(MessageOf(ErrorCode::kDataDamaged, [&] { Difference(); }),
              HasSubstr("rels.store, page 1 is damaged"));
  std::filesystem::remove(PathOf("rels.store"));
  EXPECT_THAT(RefusalToOpen(), HasSubstr("rels.store is missing"));
}

TEST_F(DamageTest, TornTailIsCutBeforeTheNextAppend) {
  Open();
  CommitFrame();
  const Model before = model_;
  const uint64_t last = CommitFrame();
  Kill();
  FlipBit("wal.log", last + sizeof(FrameHeader) + 3);
  const std::string tail = ReadFile("wal.log").substr(last);
  model_ = before;
  Open();
  EXPECT_EQ(Difference(), "");
  EXPECT_THAT(log_.Text(), HasSubstr(fmt::format("unfinished write at offset {}", last)));
  const std::vector<std::string> copies = NativeFileSystem()->List(PathOf("lost"));
  ASSERT_EQ(copies.size(), 1U);
  EXPECT_THAT(log_.Text(), HasSubstr(copies[0]));
  EXPECT_TRUE(ReadFile("lost/" + copies[0]) == tail.substr(0, tail.find_last_not_of('\0') + 1));
  CommitFrame();
  Kill();
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(DamageTest, ABadFrameBeforeAGoodOneIsRefusedAndNothingIsCut) {
  Open();
  CommitFrame();
  const uint64_t middle = CommitFrame();
  CommitFrame();
  Kill();
  for (const uint64_t within : {0, 9, 41, 60}) {
    FlipBit("wal.log", middle + within);
    EXPECT_THAT(RefusalToOpen(), HasSubstr(fmt::format("wal.log is damaged at offset {}", middle)));
    FlipBit("wal.log", middle + within);
  }
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(DamageTest, AValueThatLooksLikeAFrameDoesNotMakeATornTailIntoDamage) {
  Open();
  CommitFrame();
  const uint64_t last = sizeof(LogHeader) + database_->GetStatus().wal_bytes;
  const std::string frame = ReadFile("wal.log").substr(sizeof(LogHeader), last - sizeof(LogHeader));
  std::string at_every_alignment;
  for (int i = 0; i < 8; ++i) at_every_alignment += frame + ' ';
  WriteTransaction transaction = database_->BeginWrite();
  transaction.CreateNode({}, {{{transaction.InternKey("copy"), Blob{at_every_alignment}}}});
  transaction.Commit();
  Kill();
  FlipBit("wal.log", last + 1);
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(DamageTest, AnotherDatabasesWalIsRefused) {
  Open();
  CommitFrame();
  const std::string foreign = ReadFile("wal.log");
  options_.directory = scratch_.path() / "other";
  Open();
  database_.reset();
  Overwrite("wal.log", 0, foreign);
  EXPECT_THAT(RefusalToOpen(), AllOf(HasSubstr("wal.log"), HasSubstr("another database")));
}

TEST_F(DamageTest, AnOldCatalogBesideANewerWalIsRefused) {
  Open();
  database_.reset();
  const std::string old = ReadFile("catalog.mdb");
  Open();
  CommitFrame();
  database_.reset();
  std::filesystem::remove_all(PathOf("checkpoints"));
  Overwrite("catalog.mdb", 0, old);
  EXPECT_THAT(RefusalToOpen(), HasSubstr("Commits 1 to 1 are in neither"));
}

TEST_F(DamageTest, ALostCatalogNeverLeadsToAnEmptyDatabase) {
  Open();
  CommitFrame();
  database_.reset();
  const std::string nodes = ReadFile("nodes.store");
  std::filesystem::resize_file(PathOf("catalog.mdb"), 8192);
  EXPECT_THAT(RefusalToOpen(), HasSubstr("catalog.mdb is damaged"));
  std::filesystem::resize_file(PathOf("catalog.mdb"), 0);
  EXPECT_THAT(RefusalToOpen(), HasSubstr("catalog.mdb is missing or empty"));
  std::filesystem::remove(PathOf("catalog.mdb"));
  EXPECT_THAT(RefusalToOpen(), HasSubstr("catalog.mdb is missing or empty"));
  EXPECT_TRUE(ReadFile("nodes.store") == nodes);
}

TEST_F(DamageTest, AChangedNameInTheCatalogIsNoticed) {
  Open();
  CommitFrame();
  database_.reset();
  EditCatalog("label_id_to_name", std::string(4, '\0'), "Other");
  EXPECT_THAT(RefusalToOpen(), HasSubstr("catalog.mdb is damaged"));
}

// Half of the flips are in the first bytes, where sizes and counts are.
TEST_F(DamageTest, NoFlipInAFileThatAStartReadsIsMisread) {
  Open();
  TextModel texts;
  VectorModel vectors({Metric::kCosine, 4, 4, 10});
  for (int round = 0; round < 2; ++round) {
    WriteTransaction transaction = database_->BeginWrite();
    if (round == 0) {
      vectors.CreateIndex(transaction);
      TextModel::CreateIndexes(transaction);
    }
    vectors.ChangeRandomly(transaction, 30);
    texts.AddRandom(transaction, 20);
    transaction.Commit();
    AwaitVectors(*database_);
    Open();
  }
  database_.reset();
  const Path whole = scratch_.path() / "whole";
  std::filesystem::rename(options_.directory, whole);
  for (const auto& entry : std::filesystem::recursive_directory_iterator(whole)) {
    const Path name = entry.path().lexically_relative(whole);
    if (!entry.is_regular_file() || entry.file_size() == 0 || name.extension() == ".store")
      continue;
    for (int flip = 0; flip < 8; ++flip) {
      std::filesystem::copy(whole, options_.directory, std::filesystem::copy_options::recursive);
      const std::string bytes = ReadFile(name);
      const uint64_t used = bytes.find_last_not_of('\0') + 1;
      const uint64_t offset = random_.Below(flip % 2 == 0 ? used : std::min<uint64_t>(used, 96));
      Overwrite(name, offset, std::string(1, char(bytes[offset] ^ (1 << random_.Below(8)))));
      SCOPED_TRACE(fmt::format("{} at {}", name.string(), offset));
      const bool was_reported = VerifyStopped(options_.directory, {}).finding_count > 0;
      try {
        Open();
        EXPECT_EQ(AwaitVectors(*database_).counts.vectors, vectors.vectors().size());
        EXPECT_EQ(texts.FindDifference(database_->GetSnapshot(), 2), "");
      } catch (const Error& error) {
        EXPECT_TRUE(was_reported && error.code() == ErrorCode::kDataDamaged) << error.what();
      }
      database_.reset();
      std::filesystem::remove_all(options_.directory);
    }
  }
}

TEST_F(DamageTest, ANewerFormatIsRefused) {
  Open();
  database_.reset();
  EditCatalog("metadata", "version", "3.0.0");
  EXPECT_THAT(RefusalToOpen(ErrorCode::kUnsupportedFormat), HasSubstr("format version 3"));
}

TEST_F(DamageTest, ADirectoryInUseIsRefused) {
  Open();
  EXPECT_THAT(MessageOf(ErrorCode::kDatabaseInUse, [&] { const Database second(options_); }),
              HasSubstr(options_.directory.string()));
  MessageOf(ErrorCode::kDatabaseInUse, [&] { InspectStopped(options_.directory, {}, {}); });
  CommitFrame();
  EXPECT_EQ(Difference(), "");
}

// Over NFS, the lock of the file is all that another machine's server shows.
TEST_F(DamageTest, EitherLockAloneKeepsEveryToolOut) {
  Open();
  database_.reset();
  for (const Path& path : {options_.directory, PathOf(kLockFile)}) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    ASSERT_EQ(flock(descriptor, LOCK_EX | LOCK_NB), 0);
    RefusalToOpen(ErrorCode::kDatabaseInUse);
    MessageOf(ErrorCode::kDatabaseInUse, [&] { VerifyStopped(options_.directory, {}); });
    MessageOf(ErrorCode::kDatabaseInUse, [&] { InspectStopped(options_.directory, {}, {}); });
    MessageOf(ErrorCode::kDatabaseInUse, [&] { AcceptLoss(options_); });
    MessageOf(ErrorCode::kDatabaseInUse,
              [&] { Restore({.directory = options_.directory, .overwrite = true}); });
    close(descriptor);
  }
  Open();
}

TEST_F(DamageTest, InspectShowsAnyBytesOfAStoppedDatabaseWithAWarning) {
  Open();
  LoadRandomGraph(100, 100);
  database_.reset();
  for (const char* store : {"nodes.store", "rels.store", "props.store", "strings.store"}) {
    for (int i = 0; i < 400; ++i) {
      Overwrite(store, random_.Below(kPageBytes), std::string(1, char(random_.Below(256))));
    }
  }
  for (uint64_t id = 0; id < 100; ++id) {
    using enum InspectTarget::Store;
    for (const auto store : {kNodes, kRelationships, kProperties, kStrings}) {
      const uint64_t number = store >= kProperties ? id * 8 : id;
      const StoppedInspection shown =
          InspectStopped(options_.directory, {}, {store, InspectTarget::Kind::kRecord, number});
      EXPECT_FALSE(shown.items.empty());
      EXPECT_THAT(shown.warnings, ::testing::Contains(HasSubstr("page 0 is damaged")));
    }
  }
}

}  // namespace
}  // namespace nexus::test
