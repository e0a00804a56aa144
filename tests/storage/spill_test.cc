#include <thread>

#include "storage/spill/block_file.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

class SpillTest : public DatabaseFixture {
 protected:
  std::shared_ptr<SpillFolder> Folder() const {
    return database_->GetSnapshot().state().spill_folder;
  }
  std::vector<std::string> Files() const { return NativeFileSystem()->List(PathOf("spill")); }
  Path OnlyFile() const { return Path("spill") / Files().at(0); }
  uint64_t UsedBytes() const { return database_->GetStatus().spill_bytes; }
};

TEST_F(SpillTest, AFileLastsFromItsFirstWriteUntilItIsDestroyed) {
  Open();
  {
    BlockFile file(Folder());
    EXPECT_FALSE(std::filesystem::exists(PathOf("spill")));
    const BlockFile::Block block = file.Write("twelve bytes");
    EXPECT_EQ(file.Read(block), "twelve bytes");
    EXPECT_EQ(Files().size(), 1U);
    EXPECT_EQ(UsedBytes(), 12U);
    EXPECT_EQ(FindingsOf(database_->Verify()), "");
  }
  EXPECT_THAT(Files(), IsEmpty());
  EXPECT_EQ(UsedBytes(), 0U);
  EXPECT_EQ(database_->GetStatus().spill_bytes_written, 12U);
}

TEST_F(SpillTest, AStartRemovesOldSpillFilesAndNothingElse) {
  Open();
  database_.reset();
  std::filesystem::create_directories(PathOf("spill/lost+found"));
  NativeFileSystem()->Open(PathOf("spill/0123.tmp"), OpenMode::kCreate)->Write(0, "rows");
  EXPECT_EQ(FindingsOf(VerifyStopped(options_.directory, {})), "");
  Open();
  EXPECT_THAT(Files(), ElementsAre("lost+found"));
}

TEST_F(SpillTest, ThreadsThatShareAFileReuseItsRoomAndReadWhatTheyWrote) {
  Open();
  BlockFile file(Folder());
  const auto churn = [&](uint64_t seed) {
    RandomChanges random(seed);
    std::vector<std::pair<BlockFile::Block, std::string>> held;
    for (int step = 0; step < 2000 || !held.empty(); ++step) {
      if (step < 2000 && held.size() < 1 + random.Below(20)) {
        const std::string bytes = std::string(random.Below(1000), 'x') + std::to_string(step);
        held.emplace_back(file.Write(bytes), bytes);
      } else {
        std::swap(held[random.Below(held.size())], held.back());
        EXPECT_EQ(file.Read(held.back().first), held.back().second);
        file.Free(held.back().first);
        held.pop_back();
      }
      EXPECT_LT(UsedBytes(), 100'000U);
    }
  };
  std::jthread other(churn, 1);
  churn(2);
  other.join();
  EXPECT_GT(database_->GetStatus().spill_bytes_written, 500'000U);
  EXPECT_EQ(UsedBytes(), 0U);
  EXPECT_EQ(ReadFile(OnlyFile()), "");
}

TEST_F(SpillTest, TheLimitIsOnAllFilesTogether) {
  options_.max_spill_bytes = 100;
  Open();
  BlockFile first(Folder());
  BlockFile second(Folder());
  const BlockFile::Block block = first.Write(std::string(60, 'a'));
  second.Write(std::string(40, 'b'));
  EXPECT_THAT(MessageOf(ErrorCode::kLimitExceeded, [&] { second.Write("c"); }),
              HasSubstr("100 bytes, which is max_spill_bytes"));
  first.Free(block);
  EXPECT_EQ(second.Read(second.Write("c")), "c");
}

TEST_F(SpillTest, AChangedOrMissingByteIsAnError) {
  Open();
  BlockFile file(Folder());
  const BlockFile::Block first = file.Write("first");
  const BlockFile::Block last = file.Write(std::string(5, '\0'));
  FlipBit(OnlyFile(), 2);
  std::filesystem::resize_file(PathOf(OnlyFile()), 9);
  for (const BlockFile::Block& block : {first, last}) {
    EXPECT_THAT(MessageOf(ErrorCode::kIoError, [&] { file.Read(block); }),
                HasSubstr(OnlyFile().string()));
  }
}

TEST_F(SpillTest, AnEncryptedDatabaseSpillsNoPlainBytes) {
  UseKeys("1");
  Open();
  BlockFile file(Folder());
  EXPECT_EQ(file.Read(file.Write("a secret row")), "a secret row");
  EXPECT_THAT(ReadFile(OnlyFile()), Not(HasSubstr("secret")));
  EXPECT_EQ(UsedBytes(), ReadFile(OnlyFile()).size());
}

}  // namespace
}  // namespace nexus::test
