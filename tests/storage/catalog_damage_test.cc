// A catalog with a flipped bit is refused, or else reads and takes commits as if it had none.
#include <random>

#include "base/bytes.h"
#include "storage/catalog/catalog.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

class CatalogDamageTest : public DatabaseFixture {
 protected:
  static constexpr uint64_t kMetaBytes = 152;

  std::unique_ptr<TableFile> OpenTables(OpenMode mode) const {
    return NativeFileSystem()->OpenTables(PathOf(kCatalogFile), mode);
  }

  uint64_t PageBytes() const { return Load<uint32_t>(&ReadFile(kCatalogFile)[40]); }

  uint64_t LastPage() const {
    const std::string file = ReadFile(kCatalogFile);
    return std::max(Load<uint64_t>(&file[136]), Load<uint64_t>(&file[PageBytes() + 136]));
  }

  // With branches, overflow pages and free pages.
  void MakeCatalog(int checkpoints) {
    Open();
    for (int round = 0; round < checkpoints; ++round) {
      WriteTransaction transaction = database_->BeginWrite();
      const Epoch epoch = transaction.epoch();
      for (int i = 0; i < 60; ++i) transaction.InternKey(fmt::format("{:040}{}", i, epoch));
      transaction.SetDefinition("large", std::string(5000 + round, 'x'));
      transaction.Commit();
      database_->Checkpoint();
    }
    database_.reset();
  }

  // Returns how many were refused.
  size_t Sweep(const std::vector<uint64_t>& bits) {
    const std::string whole = ReadFile(kCatalogFile);
    const Tables tables = OpenTables(OpenMode::kRead)->Read();
    Tables changed = tables;
    for (auto& [name, table] : changed) table["\x7f"] = std::string(3000, 'y');
    size_t refused = 0;
    for (const uint64_t bit : bits) {
      SCOPED_TRACE(fmt::format("bit {} of byte {}", bit % 8, bit / 8));
      Overwrite(kCatalogFile, bit / 8, std::string(1, char(whole[bit / 8] ^ (1 << bit % 8))));
      try {
        const Tables read = OpenTables(OpenMode::kRead)->Read();
        FromTables(read, "it");
        EXPECT_TRUE(read == tables);
        // Syncs are slow.
        if (bit % 16 == 0) {
          OpenTables(OpenMode::kReadWrite)->Commit(changed);
          EXPECT_TRUE(OpenTables(OpenMode::kRead)->Read() == changed);
          Overwrite(kCatalogFile, 0, whole);
        }
      } catch (const Error& error) {
        EXPECT_TRUE(error.code() == ErrorCode::kDataDamaged ||
                    error.code() == ErrorCode::kUnsupportedFormat)
            << error.what();
        ++refused;
      }
      Overwrite(kCatalogFile, bit / 8, whole.substr(bit / 8, 1));
    }
    return refused;
  }
};

TEST_F(CatalogDamageTest, NoBitOfAMetaPageLeadsToTheEarlierCatalog) {
  // The two lowest bits of the transaction's id take each of their values.
  for (int round = 0; round < 4; ++round) {
    MakeCatalog(1);
    std::vector<uint64_t> bits;
    for (uint64_t bit = 0; bit < kMetaBytes * 8; ++bit) {
      bits.insert(bits.end(), {bit, PageBytes() * 8 + bit});
    }
    EXPECT_GT(Sweep(bits), bits.size() / 4);
  }
}

TEST_F(CatalogDamageTest, NoBitOfAnyOtherPageIsMisread) {
  MakeCatalog(4);
  const uint64_t page_bits = PageBytes() * 8;
  std::vector<uint64_t> bits;
  std::mt19937_64 random(1);
  for (uint64_t page = 2; page <= LastPage(); ++page) {
    // Headers are at a page's start, and entries at its end.
    for (int i = 0; i < 40; ++i) {
      for (const uint64_t bit :
           {random() % 192, random() % page_bits, page_bits - 1 - random() % 1024}) {
        bits.push_back(page * page_bits + bit);
      }
    }
  }
  EXPECT_GT(Sweep(bits), bits.size() / 5);
}

TEST_F(CatalogDamageTest, DamageUnderARunningServerIsAFinding) {
  MakeCatalog(2);
  Open();
  const uint64_t page_bytes = PageBytes();
  for (const uint64_t offset : {uint64_t{130}, page_bytes + 130}) FlipBit(kCatalogFile, offset);
  EXPECT_THAT(FindingsOf(database_->Verify()), ::testing::HasSubstr("catalog.mdb is damaged"));
}

TEST_F(CatalogDamageTest, WhateverLmdbWritesIsAcceptedThoughItEndsBeforeItsFreePages) {
  std::filesystem::create_directory(options_.directory);
  std::mt19937_64 random(1);
  Tables tables;
  for (int round = 0; round < 150; ++round) {
    Table& table = tables[fmt::format("t{}", random() % 3)];
    std::erase_if(table, [&, share = random() % 5](const auto&) { return random() % 4 < share; });
    for (uint64_t left = random() % 300; left > 0; --left) {
      const std::string key = fmt::format("{:{}}", random() % 5000, 1 + random() % 200);
      table[key] = std::string(random() % (random() % 30 == 0 ? 30'000 : 100), 'v');
    }
    OpenTables(OpenMode::kReadWrite)->Commit(tables);
    ASSERT_TRUE(OpenTables(OpenMode::kRead)->Read() == tables);
  }
  // Cut page by page from the end, it is whole until it lacks one that is in use.
  size_t accepted = 0;
  for (int round = 0; round < 20 && accepted == 0; ++round) {
    for (auto& [name, table] : tables) table = {{"round", std::to_string(round)}};
    OpenTables(OpenMode::kReadWrite)->Commit(tables);
    const std::string whole = ReadFile(kCatalogFile);
    const uint64_t page_bytes = PageBytes();
    const std::string message = MessageOf(ErrorCode::kDataDamaged, [&] {
      for (uint64_t pages = LastPage(); pages > 0; --pages, ++accepted) {
        std::filesystem::resize_file(PathOf(kCatalogFile), pages * page_bytes);
        EXPECT_TRUE(OpenTables(OpenMode::kRead)->Read() == tables);
      }
    });
    EXPECT_THAT(message, ::testing::HasSubstr("cut short"));
    Overwrite(kCatalogFile, 0, whole);
  }
  EXPECT_GT(accepted, 0U);
}

}  // namespace
}  // namespace nexus::test
