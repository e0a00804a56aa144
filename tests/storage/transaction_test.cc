#include <cmath>
#include <thread>

#include "tests/storage/support/database_fixture.h"

namespace nexus::test {
namespace {

using ::testing::HasSubstr;

class TransactionTest : public DatabaseFixture {
 protected:
  TransactionTest() { Open(); }

  NodeId CommitNode(const Value& value) {
    WriteTransaction transaction = database_->BeginWrite();
    const NodeId node = transaction.CreateNode({}, {{{transaction.InternKey("key"), value}}});
    transaction.Commit();
    return node;
  }

  Value ValueOf(NodeId node) const {
    return database_->GetSnapshot().FindProperty(node, KeyId{0}).value();
  }

  uint64_t UsedBytes(FileId store) const {
    return database_->GetSnapshot().state().pages[store].used_bytes;
  }
};

TEST_F(TransactionTest, ReadersDoNotWaitForAnOpenWriterAndDoNotSeeIt) {
  WriteTransaction transaction = database_->BeginWrite();
  const NodeId node = transaction.CreateNode({}, {});
  EXPECT_TRUE(transaction.Exists(node));
  EXPECT_FALSE(database_->GetSnapshot().Exists(node));
  EXPECT_FALSE(database_->TryBeginWrite());
  EXPECT_EQ(transaction.Commit(), Epoch{1});
  EXPECT_TRUE(database_->GetSnapshot().Exists(node));
}

TEST_F(TransactionTest, WaitingForTheWriterEndsAtTheDeadline) {
  const WriteTransaction holder = database_->BeginWrite();
  const Cancellation soon(Cancellation::Clock::now() + std::chrono::milliseconds(5));
  MessageOf(ErrorCode::kDeadlineExceeded, [&] { database_->BeginWrite(soon); });
}

TEST_F(TransactionTest, ACommitOfNothingTakesNoEpoch) {
  const NodeId node = CommitNode(int64_t{1});
  WriteTransaction transaction = database_->BeginWrite();
  EXPECT_FALSE(transaction.SetProperty(node, KeyId{0}, int64_t{1}));
  EXPECT_EQ(transaction.Commit(), Epoch{1});
  EXPECT_EQ(database_->GetSnapshot().Version(node), 1U);
}

TEST_F(TransactionTest, ConcurrentIncrementsAreNeverLost) {
  const NodeId node = CommitNode(int64_t{0});
  const auto count = [&] {
    for (int i = 0; i < 100; ++i) {
      WriteTransaction transaction = database_->BeginWrite();
      const int64_t number = *transaction.FindProperty(node, KeyId{0})->If<int64_t>();
      transaction.SetProperty(node, KeyId{0}, number + 1);
      transaction.Commit();
    }
  };
  {
    const std::jthread threads[] = {std::jthread(count), std::jthread(count), std::jthread(count)};
  }
  Kill();
  Open();
  EXPECT_EQ(ValueOf(node), Value(int64_t{300}));
  EXPECT_EQ(database_->GetSnapshot().Version(node), 301U);
  EXPECT_EQ(UsedBytes(FileId::kProperties), 24U) << "A fixed-size value is overwritten in place.";
}

TEST_F(TransactionTest, ARefusedWriteChangesNothingAndTheTransactionGoesOn) {
  CommitRandomChanges(100);
  WriteTransaction transaction = database_->BeginWrite();
  const NodeId linked = model_.relationships.begin()->second.start;
  const NodeId absent{1'000'000};
  const Property property{KeyId{0}, true};
  const auto refusal = [&](ErrorCode code, const char* part, const std::function<void()>& write) {
    EXPECT_THAT(MessageOf(code, write), HasSubstr(part));
  };
  const auto bad_value = [&](ErrorCode code, const char* part, const Value& value) {
    refusal(code, part, [&] { transaction.SetProperty(linked, KeyId{0}, value); });
  };
  using enum ErrorCode;
  refusal(kNotFound, "Node 1000000", [&] { transaction.DeleteNode(absent); });
  refusal(kNotFound, "Node 1000000",
          [&] { transaction.CreateRelationship(TypeId{0}, linked, absent, {}); });
  refusal(kNotFound, "Relationship", [&] { transaction.DeleteRelationship(RelId{~0ULL}); });
  refusal(kNodeHasRelationships, "still has", [&] { transaction.DeleteNode(linked); });
  refusal(kInvalidArgument, "twice", [&] { transaction.CreateNode({}, {{property, property}}); });
  refusal(kInvalidArgument, "9999", [&] { transaction.AddLabel(linked, LabelId{9999}); });
  refusal(kInvalidArgument, "empty", [&] { transaction.InternLabel(""); });
  refusal(kLimitExceeded, "max_name_bytes", [&] { transaction.InternKey(std::string(501, 'k')); });
  bad_value(kInvalidArgument, "UTF-8", std::string("\xC3("));
  bad_value(kInvalidArgument, "out of order", Map{{"b", true}, {"a", true}});
  bad_value(kInvalidArgument, "SRID", Point{1, 0, 0});
  bad_value(kInvalidArgument, "nanoseconds", LocalTime{-1});
  bad_value(kLimitExceeded, "max_vector_dimensions", Vector(8193));
  bad_value(kLimitExceeded, "max_value_bytes", Blob{std::string((32 << 20) + 1, 'x')});
  Value deep = true;
  for (int depth = 0; depth < 257; ++depth) deep = List(1, deep);
  bad_value(kLimitExceeded, "max_nesting_depth", deep);

  random_.Change(transaction, model_, 5);
  transaction.Commit();
  Kill();
  Open();
  EXPECT_EQ(Difference(), "");
}

TEST_F(TransactionTest, OnePastItsMemoryLimitCannotCommit) {
  options_.limits.max_transaction_bytes = 1 << 20;
  Open();
  WriteTransaction transaction = database_->BeginWrite();
  EXPECT_THAT(MessageOf(ErrorCode::kLimitExceeded,
                        [&] {
                          for (int i = 0; i < 100'000; ++i) transaction.CreateNode({}, {});
                        }),
              HasSubstr("max_transaction_bytes"));
  MessageOf(ErrorCode::kLimitExceeded, [&] { transaction.Commit(); });
  EXPECT_EQ(database_->GetSnapshot().node_count(), 0U);
  EXPECT_EQ(CommitNode(true), NodeId{0});
}

TEST_F(TransactionTest, FloatsKeepTheirBits) {
  const NodeId nan = CommitNode(std::bit_cast<double>(0x7FF8'0000'0000'0123));
  const NodeId zero = CommitNode(0.0);
  WriteTransaction transaction = database_->BeginWrite();
  EXPECT_TRUE(transaction.SetProperty(zero, KeyId{0}, -0.0));
  transaction.Commit();
  Kill();
  Open();
  EXPECT_EQ(std::bit_cast<uint64_t>(*ValueOf(nan).If<double>()), 0x7FF8'0000'0000'0123U);
  EXPECT_TRUE(std::signbit(*ValueOf(zero).If<double>()));
}

TEST_F(TransactionTest, EqualShortStringsShareARecordButNotARolledBackOne) {
  {
    WriteTransaction rolled_back = database_->BeginWrite();
    rolled_back.CreateNode({}, {{{rolled_back.InternKey("key"), std::string("Lisbon")}}});
  }
  const NodeId first = CommitNode(std::string("Oslo"));
  const NodeId second = CommitNode(std::string("Lisbon"));
  CommitNode(std::string("Lisbon"));
  EXPECT_EQ(UsedBytes(FileId::kStrings), 32U);
  EXPECT_EQ(ValueOf(first), Value(std::string("Oslo")));
  EXPECT_EQ(ValueOf(second), Value(std::string("Lisbon")));
}

TEST_F(TransactionTest, TheLargestValueIsCompressedAndComesBack) {
  const Value text = std::string(32 << 20, 'x');
  const NodeId node = CommitNode(text);
  EXPECT_LT(UsedBytes(FileId::kStrings), 10'000U);
  Kill();
  Open();
  EXPECT_TRUE(ValueOf(node) == text);
}

TEST_F(TransactionTest, WritesAreRefusedAfterClosing) {
  const NodeId node = CommitNode(true);
  database_->Close();
  MessageOf(ErrorCode::kUnavailable, [&] { database_->BeginWrite(); });
  EXPECT_TRUE(database_->GetSnapshot().Exists(node));
}

}  // namespace
}  // namespace nexus::test
