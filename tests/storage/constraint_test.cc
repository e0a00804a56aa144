#include <future>

#include "tests/storage/support/database_fixture.h"
#include "tests/storage/support/index_model.h"

namespace nexus::test {
namespace {

using ::testing::HasSubstr;
using namespace std::string_literals;

constexpr LabelId kPerson{0};
constexpr TypeId kKnows{0};
constexpr KeyId kA{0};
constexpr KeyId kB{1};

constexpr uint32_t Bit(ValueType type) { return 1U << Raw(type); }

class ConstraintTest : public DatabaseFixture {
 protected:
  using Change = std::function<void(WriteTransaction&)>;

  ConstraintTest() {
    Open();
    Commit([](WriteTransaction& transaction) {
      InternTarget(transaction, {EntityKind::kNode, "Person", {"a", "b"}});
      transaction.InternType("KNOWS");
    });
  }

  void Commit(const Change& change) {
    WriteTransaction transaction = database_->BeginWrite();
    change(transaction);
    transaction.Commit();
  }

  // Also checks that nothing was committed.
  std::string Refusal(const Change& change, ErrorCode code = ErrorCode::kConstraintViolation) {
    const Epoch before = database_->GetSnapshot().epoch();
    std::string message = MessageOf(code, [&] { Commit(change); });
    EXPECT_EQ(database_->GetSnapshot().epoch(), before);
    return message;
  }

  static Change Rule(ConstraintKind kind, std::vector<KeyId> keys, AllowedTypes allowed = {},
                     EntityKind entity = EntityKind::kNode) {
    return [=](WriteTransaction& transaction) {
      transaction.CreateConstraint({0, "rule", kind, {entity, 0, keys}, allowed});
    };
  }

  static Change Person(std::vector<Property> properties) {
    return
        [=](WriteTransaction& transaction) { transaction.CreateNode({&kPerson, 1}, properties); };
  }
};

TEST_F(ConstraintTest, UniquenessHoldsForEveryKindOfWrite) {
  Commit(Rule(ConstraintKind::kUnique, {kA}));
  Commit(Person({{kA, int64_t{1}}}));
  Commit(Person({}));
  Commit(Person({{kA, Null{}}}));
  Commit([](auto& transaction) { transaction.CreateNode({}, {{{kA, 1.0}}}); });
  EXPECT_EQ(Refusal(Person({{kA, int64_t{1}}})),
            R"(Nodes 0 and 4 with the label "Person" both have "a" = 1, )"
            R"(which the constraint "rule" requires to be unique.)");
  EXPECT_THAT(Refusal([](auto& transaction) { transaction.SetProperty(NodeId{1}, kA, 1.0); }),
              HasSubstr("Nodes 0 and 1 "));
  EXPECT_THAT(Refusal([](auto& transaction) { transaction.AddLabel(NodeId{3}, kPerson); }),
              HasSubstr("Nodes 0 and 3 "));

  WriteTransaction transaction = database_->BeginWrite();
  Person({{kA, 1.0}})(transaction);
  std::promise<std::optional<Error>> answer;
  transaction.CommitAsync([&](Epoch, const auto& failure) { answer.set_value(failure); });
  EXPECT_EQ(answer.get_future().get().value().code(), ErrorCode::kConstraintViolation);
}

TEST_F(ConstraintTest, ValuesMayBeSwappedBetweenChecks) {
  Commit(Rule(ConstraintKind::kUnique, {kA}));
  Commit(Person({{kA, 1.0}}));
  Commit(Person({{kA, 2.0}}));
  Commit([](WriteTransaction& transaction) {
    transaction.SetProperty(NodeId{0}, kA, 2.0);
    transaction.SetProperty(NodeId{1}, kA, 1.0);
    transaction.CheckIndexes();
  });
  EXPECT_THAT(Refusal([](WriteTransaction& transaction) {
                transaction.SetProperty(NodeId{0}, kA, 1.0);
                transaction.CheckIndexes();
                ADD_FAILURE() << "The check passed.";
              }),
              HasSubstr("Nodes 0 and 1 "));
}

TEST_F(ConstraintTest, ExactlyTheDuplicatesAreRefusedInALargeTree) {
  Commit(Rule(ConstraintKind::kUnique, {kA}));
  // Some are cut in the index, and some nearly so.
  const auto value = [](uint64_t n) { return std::string(n % 3 * 255, 'x') + std::to_string(n); };
  std::map<uint64_t, NodeId> held;
  for (int step = 0; step < 1200; ++step) {
    const uint64_t n = random_.Below(600);
    if (!held.contains(n)) {
      Commit([&](auto& transaction) {
        held[n] = transaction.CreateNode({&kPerson, 1}, {{{kA, value(n)}}});
      });
    } else if (step % 4 == 0) {
      Commit([&](auto& transaction) { transaction.DeleteNode(held.extract(n).mapped()); });
    } else {
      ASSERT_THAT(Refusal(Person({{kA, value(n)}})), HasSubstr(fmt::format("Nodes {} ", held[n])));
    }
  }
}

TEST_F(ConstraintTest, CompositeUniquenessIgnoresNodesThatLackAKeyButAKeyDoesNot) {
  Commit(Rule(ConstraintKind::kUnique, {kA, kB}));
  Commit(Person({{kA, 1.0}, {kB, 1.0}}));
  Commit(Person({{kA, 1.0}, {kB, 2.0}}));
  Commit(Person({{kA, 1.0}}));
  Commit(Person({{kA, 1.0}}));
  EXPECT_THAT(Refusal(Person({{kA, 1.0}, {kB, 2.0}})), HasSubstr("Nodes 1 and 4 "));

  Commit([](auto& transaction) { transaction.DropConstraint("rule"); });
  EXPECT_THAT(Refusal(Rule(ConstraintKind::kKey, {kA, kB})), HasSubstr("Node 2 "));
  Commit([](auto& transaction) {
    for (const NodeId node : {NodeId{2}, NodeId{3}}) transaction.RemoveLabel(node, kPerson);
  });
  Commit(Rule(ConstraintKind::kKey, {kA, kB}));
  EXPECT_THAT(Refusal(Person({{kB, 1.0}})), HasSubstr(R"(lacks the property "a")"));
  EXPECT_THAT(Refusal(Person({{kA, 1.0}, {kB, 1.0}})), HasSubstr("unique"));
}

TEST_F(ConstraintTest, ExistenceIsCheckedAtTheCommit) {
  Commit(Person({}));
  Commit(Rule(ConstraintKind::kExists, {kA}, {}, EntityKind::kRelationship));
  const auto link = [](WriteTransaction& transaction) {
    return transaction.CreateRelationship(kKnows, NodeId{0}, NodeId{0}, {});
  };
  EXPECT_EQ(Refusal(link), R"(Relationship 0 with the type "KNOWS" lacks the property "a", )"
                           R"(which the constraint "rule" requires.)");
  Commit([&](WriteTransaction& transaction) {
    const RelId id = link(transaction);
    transaction.CheckIndexes();
    transaction.SetProperty(id, kA, true);
    transaction.DeleteRelationship(link(transaction));
  });
  Refusal([](auto& transaction) { transaction.RemoveProperty(RelId{0}, kA); });
  Refusal([](auto& transaction) { transaction.SetProperty(RelId{0}, kA, Null{}); });
}

TEST_F(ConstraintTest, ATypeConstraintLooksIntoLists) {
  Commit(Rule(ConstraintKind::kType, {kA},
              {Bit(ValueType::kInt) | Bit(ValueType::kList),
               Bit(ValueType::kFloat) | Bit(ValueType::kString)}));
  for (const Value& good : List{Null{}, int64_t{1}, uint64_t{1}, List{}, List{"x"s}, Vector{1}}) {
    Commit(Person({{kA, good}}));
  }
  for (const Value& bad : List{1.0, UINT64_MAX, List{true}, List{1.0, "x"s}, List{Null{}}}) {
    EXPECT_THAT(Refusal(Person({{kA, bad}})), HasSubstr(R"(the constraint "rule" requires)"));
  }
}

TEST_F(ConstraintTest, OneThatTheGraphBreaksIsNotCreated) {
  Commit(Person({{kA, "x"s}}));
  Commit(Person({{kA, "x"s}}));
  EXPECT_THAT(Refusal(Rule(ConstraintKind::kUnique, {kA})), HasSubstr(R"("a" = "x")"));
  Refusal(Rule(ConstraintKind::kExists, {kB}));
  Refusal(Rule(ConstraintKind::kType, {kA}, {Bit(ValueType::kInt)}));
  Refusal([](WriteTransaction& transaction) {
    EXPECT_THROW(Rule(ConstraintKind::kUnique, {kA})(transaction), Error);
  });
  EXPECT_TRUE(database_->GetSnapshot().schema()->indexes.empty());
  EXPECT_TRUE(database_->GetSnapshot().schema()->constraints.empty());
  EXPECT_EQ(FindingsOf(database_->Verify()), "");
}

TEST_F(ConstraintTest, ALoadThatBreaksOneLoadsNothing) {
  Commit(Rule(ConstraintKind::kKey, {kA}));
  Commit(Person({{kA, -1.0}}));
  const auto load_ending_with = [&](const Value& last) {
    BulkLoad load = database_->BeginBulkLoad();
    for (int64_t i = 0; i < 2000; ++i) load.CreateNode({&kPerson, 1}, {{{kA, i}}});
    load.CreateNode({&kPerson, 1}, {{{kA, last}}});
    load.Commit();
  };
  for (const Value& last : List{-1.0, 777.0, Null{}}) {
    EXPECT_THAT(MessageOf(ErrorCode::kConstraintViolation, [&] { load_ending_with(last); }),
                HasSubstr(" 2001 "));
    EXPECT_EQ(database_->GetSnapshot().node_count(), 1U);
  }
  load_ending_with(0.5);
  EXPECT_THAT(Refusal(Person({{kA, 5.0}})), HasSubstr("Nodes 6 and "));
}

TEST_F(ConstraintTest, ALoadThatAddsAConstraintStillKeepsTheOthers) {
  Commit(Rule(ConstraintKind::kUnique, {kA}));
  BulkLoad load = database_->BeginBulkLoad();
  for (int64_t i = 0; i < 2; ++i) load.CreateNode({&kPerson, 1}, {{{kA, 1.0}, {kB, i}}});
  load.CreateConstraint({.name = "other", .target = {EntityKind::kNode, Raw(kPerson), {kB}}},
                        Cancellation::Never());
  EXPECT_THAT(MessageOf(ErrorCode::kConstraintViolation, [&] { load.Commit(); }),
              HasSubstr("Nodes 0 and 1"));
}

TEST_F(ConstraintTest, OneOutlastsReplayReopeningAndCompactionUntilItIsDropped) {
  Commit(Person({{kA, 1.0}}));
  Commit(Rule(ConstraintKind::kKey, {kA}));
  const std::function<void()> events[] = {[&] { Kill(), Open(); }, [&] { Open(); },
                                          [&] { database_->Compact(); }};
  for (const auto& event : events) {
    event();
    Refusal(Person({{kA, 1.0}}));
    Refusal(Person({}));
  }
  EXPECT_THAT(
      Refusal([](auto& transaction) { transaction.DropIndex("rule"); }, ErrorCode::kSchemaConflict),
      HasSubstr("Drop the constraint"));
  Commit([](auto& transaction) { transaction.DropConstraint("rule"); });
  Kill();
  Open();
  Commit(Person({{kA, 1.0}}));
  EXPECT_TRUE(database_->GetSnapshot().schema()->indexes.empty());
}

}  // namespace
}  // namespace nexus::test
