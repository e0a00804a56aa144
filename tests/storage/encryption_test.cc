#include <absl/strings/escaping.h>

#include <fstream>

#include "storage/keys/key_source.h"
#include "storage/keys/keyring.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

Key KeyOf(char byte) {
  Key key;
  key.bytes.fill(byte);
  return key;
}

// From c2sp.org/XAES-256-GCM.
TEST(Cipher, OpensTheSpecificationsVectors) {
  const auto sealed = [](const char* hex) {
    return "ABCDEFGHIJKLMNOPQRSTUVWX" + absl::HexStringToBytes(hex);
  };
  EXPECT_EQ(
      Unseal(KeyOf(1), sealed("ce546ef63c9cc60765923609b33a9a1974e96e52daf2fcf7075e2271"), ""),
      "XAES-256-GCM");
  EXPECT_EQ(Unseal(KeyOf(3), sealed("986ec1832593df5443a179437fd083bf3fdb41abd740a21f71eb769d"),
                   "c2sp.org/XAES-256-GCM"),
            "XAES-256-GCM");
}

TEST(Cipher, OnlyTheSameKeyContextAndBytesOpenAMessage) {
  const std::string sealed = Seal(KeyOf(1), "text", "here");
  EXPECT_EQ(Unseal(KeyOf(1), sealed, "here"), "text");
  EXPECT_EQ(Unseal(KeyOf(1), Seal(KeyOf(1), "", ""), ""), "");
  EXPECT_NE(Seal(KeyOf(1), "text", "here").substr(0, kNonceBytes), sealed.substr(0, kNonceBytes));
  EXPECT_FALSE(Unseal(KeyOf(2), sealed, "here"));
  EXPECT_FALSE(Unseal(KeyOf(1), sealed, "there"));
  for (size_t i = 0; i < sealed.size(); ++i) {
    std::string changed = sealed;
    changed[i] ^= 1;
    EXPECT_FALSE(Unseal(KeyOf(1), changed, "here"));
    EXPECT_FALSE(Unseal(KeyOf(1), sealed.substr(0, i), "here"));
  }
}

using EncryptionTest = DatabaseFixture;

TEST_F(EncryptionTest, KeysAreLinesOfHexOrBase64FromAFileOrACommand) {
  const Path path = scratch_.path() / "key file";
  std::ofstream(path) << "\xEF\xBB\xBF# current\r\n " << std::string(64, 'F') << "\r\n\r\n"
                      << absl::Base64Escape(std::string(32, 7));
  for (const KeySource& source :
       {KeySource{.file = path}, KeySource{.command = fmt::format("cat '{}'", path.string())}}) {
    const std::vector<Key> keys = FetchKeys(source);
    ASSERT_EQ(keys.size(), 2U);
    EXPECT_EQ(keys[0].bytes, KeyOf('\xFF').bytes);
    EXPECT_EQ(keys[1].bytes, KeyOf(7).bytes);
  }
}

TEST_F(EncryptionTest, ABadKeySourceIsNamedAndItsSecretsAreNot) {
  const auto fault = [](const KeySource& source) {
    return MessageOf(ErrorCode::kWrongKey, [&] { FetchKeys(source); });
  };
  EXPECT_THAT(fault({.file = scratch_.path() / "absent"}), HasSubstr("No such file"));
  EXPECT_THAT(fault({.file = scratch_.path()}), HasSubstr("directory"));
  EXPECT_THAT(fault({.command = "echo; echo hunter2"}),
              AllOf(HasSubstr("line 2 is not 32 bytes"), Not(HasSubstr("hunter2"))));
  EXPECT_THAT(fault({.command = "true"}), HasSubstr("gives no key"));
  EXPECT_THAT(fault({.command = fmt::format("echo {:0>64}; exit 3", "")}),
              HasSubstr("exited with 3"));
  EXPECT_THAT(fault({.command = "yes"}), HasSubstr("too long"));
  EXPECT_THAT(fault({.file = "a", .command = "b"}), HasSubstr("only one"));
}

TEST_F(EncryptionTest, AWrongMissingOrNeedlessKeyIsSaidSo) {
  Open();
  database_.reset();
  UseKeys("a");
  EXPECT_THAT(MessageOf(ErrorCode::kWrongKey, [&] { Open(); }), HasSubstr("is not encrypted"));

  std::filesystem::remove_all(options_.directory);
  Open();
  CommitRandomChanges(20);
  UseKeys("bc");
  EXPECT_THAT(MessageOf(ErrorCode::kWrongKey, [&] { Open(); }),
              HasSubstr("not with the key that was given"));
  options_.encryption_key = {};
  EXPECT_THAT(MessageOf(ErrorCode::kWrongKey, [&] { Open(); }), HasSubstr("no key was given"));

  UseKeys("a");
  std::filesystem::rename(PathOf(kKeyFile), PathOf("aside"));
  EXPECT_THAT(MessageOf(ErrorCode::kDataDamaged, [&] { Open(); }),
              HasSubstr("encryption.key is missing"));
  std::filesystem::rename(PathOf("aside"), PathOf(kKeyFile));
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(EncryptionTest, AfterARotationOnlyTheNewKeyOpensIt) {
  UseKeys("a");
  Open();
  CommitRandomChanges(20);
  EXPECT_FALSE(database_->RotateKey());
  UseKeys("b");
  EXPECT_TRUE(database_->RotateKey());
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
  Kill();
  UseKeys("a");
  MessageOf(ErrorCode::kWrongKey, [&] { Open(); });

  UseKeys("cb");  // A start rotates too.
  Open();
  UseKeys("c");
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(EncryptionTest, APageThatIsChangedOrMovedIsDamage) {
  constexpr uint64_t kStoredBytes = kPageBytes + kSealOverheadBytes;
  UseKeys("a");
  Open();
  LoadRandomGraph(300, 300);
  Open();
  Overwrite("nodes.store", 0, ReadFile("rels.store").substr(0, kStoredBytes));
  FlipBit("rels.store", kStoredBytes + 100);
  EXPECT_THAT(FindingsOf(database_->Verify()),
              AllOf(HasSubstr("nodes.store, page 0 "), HasSubstr("rels.store, page 1 ")));
  MessageOf(ErrorCode::kDataDamaged, [&] { database_->GetSnapshot().Exists(NodeId{0}); });
}

TEST_F(EncryptionTest, CopiesOfOneDirectoryThatDoTheSameShareNoNonce) {
  UseKeys("a");
  Open();
  database_.reset();
  std::filesystem::copy(options_.directory, scratch_.path() / "twin",
                        std::filesystem::copy_options::recursive);
  std::set<std::string> nonces;
  for (const char* name : {"data", "twin"}) {
    options_.directory = scratch_.path() / name;
    random_ = RandomChanges(1);
    model_ = {};
    Open();
    CommitRandomChanges(50);
    nonces.insert(ReadFile("wal.log").substr(64 + 48, kNonceBytes));
    database_.reset();
    for (const FileId store : kStoreFiles)
      nonces.insert(ReadFile(FileName(store)).substr(0, kNonceBytes));
  }
  EXPECT_EQ(nonces.size(), 10U);
}

TEST_F(EncryptionTest, ALargeImportGoesThroughItsScratchFile) {
  UseKeys("a");
  Open();
  LoadRandomGraph(100, 5000);
  EXPECT_EQ(Difference(), "");
}

}  // namespace
}  // namespace nexus::test
