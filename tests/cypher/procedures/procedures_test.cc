// What the query files cannot say: limits, warnings, and claims about every procedure.
#include "cypher/procedures/listings.h"
#include "cypher/procedures/schema_commands.h"
#include "tests/storage/support/database_fixture.h"

namespace nexus::cypher {
namespace {

using test::MessageOf;
using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::HasSubstr;

class OneTransaction final : public Transaction {
 public:
  explicit OneTransaction(Database& database) : writer_(database.BeginWrite()) {}

  const GraphView& view() const override { return writer_; }
  WriteTransaction& writer() override { return writer_; }
  std::chrono::system_clock::time_point start_time() const override { return {}; }
  void EndAndBeginAgain(Outcome) override { FAIL() << "No procedure ends its transaction."; }

 private:
  WriteTransaction writer_;
};

class ProceduresTest : public test::DatabaseFixture {
 protected:
  static constexpr uint64_t kChainLength = 10'000;
  static constexpr const char* kAlgorithms[] = {"algo.pageRank",         "algo.weakComponents",
                                                "algo.strongComponents", "algo.louvain",
                                                "algo.triangleCount",    "algo.shortestPath"};

  ProceduresTest() {
    Open();
    WriteTransaction& writer = transaction_.emplace(*database_).writer();
    const LabelId label = writer.InternLabel("Link");
    const TypeId type = writer.InternType("NEXT");
    const KeyId key = writer.InternKey("k");
    for (uint64_t i = 0; i < kChainLength; ++i) {
      const NodeId node = writer.CreateNode({{label}}, {{{key, i}}});
      if (i > 0) writer.CreateRelationship(type, NodeId{i - 1}, node, {{{key, 0.5}}});
    }
    context_.emplace(*transaction_, cancellation_);
  }

  static Datum Fitting(const Procedure& procedure, size_t position) {
    const Type type = procedure.inputs[position].type;
    if (type == types::kNode) return Datum::Of(NodeId{position == 0 ? 0 : kChainLength - 1});
    if (type == types::kRelationship) return Datum::Of(RelId{0});
    if (type == types::kInteger) return Datum::Integer(1);
    if (type == types::kMap) return Datum::Map({{"k", Datum::Integer(1)}});
    if (type == Type::ListOf(types::kString)) return Datum::List({Datum::String("Link")});
    if (type.Allows(Kind::kNode)) return Datum::Of(NodeId{0});
    if (type.Allows(Kind::kList)) return Datum::Vector(Vector{1, 2});
    const std::string& name = procedure.inputs[position].name;
    if (!name.ends_with("Name")) return Datum::String("v");
    const bool is_of_words =
        name.starts_with("fulltext") || procedure.name.find("fulltext.") != name.npos;
    const char* kind = is_of_words ? "words" : procedure.name.starts_with("text.") ? "grams" : "v";
    return Datum::String(
        fmt::format("{}{}", kind, procedure.name.ends_with("Relationships") ? 1 : 0));
  }

  // With default arguments, or else ones that fit. Checks each value against its declared type.
  uint64_t CountRows(const Procedure& procedure) {
    std::vector<Datum> arguments;
    for (const Procedure::Input& input : procedure.inputs) {
      arguments.push_back(input.default_value.value_or(Fitting(procedure, arguments.size())));
    }
    const RowSource source = procedure.call ? procedure.call(arguments, *context_)
                                            : procedure.filtered_call(arguments, {}, *context_);
    uint64_t count = 0;
    for (std::vector<Datum> row(procedure.outputs.size()); source && source(row); ++count) {
      for (size_t i = 0; i < row.size(); ++i) {
        EXPECT_TRUE(procedure.outputs[i].type.Allows(row[i].kind())) << procedure.outputs[i].name;
      }
    }
    return count;
  }

  Summary Run(SchemaCommand::Action action, bool conditional = false) {
    Summary summary;
    RunSchemaCommand({.action = action,
                      .name = "rule",
                      .conditional = conditional,
                      .labels_or_types = {"Link"},
                      .keys = {"k"}},
                     *context_, summary);
    return summary;
  }

  const ProcedureTable table_;
  Cancellation cancellation_;
  std::optional<OneTransaction> transaction_;
  std::optional<Context> context_;
};

TEST_F(ProceduresTest, EveryOutputHasItsDeclaredType) {
  Run(SchemaCommand::Action::kCreateConstraint);
  WriteTransaction& writer = transaction_->writer();
  const KeyId key = writer.InternKey("v");
  writer.SetProperty(NodeId{0}, key, Vector{3, 4});
  writer.SetProperty(RelId{0}, key, Vector{3, 4});
  const KeyId text = writer.InternKey("text");
  writer.SetProperty(NodeId{0}, text, std::string("v"));
  writer.SetProperty(RelId{0}, text, std::string("v"));
  for (const EntityKind entity : {EntityKind::kNode, EntityKind::kRelationship}) {
    const auto name = [&](const char* kind) { return fmt::format("{}{}", kind, Raw(entity)); };
    writer.CreateVectorIndex(name("v"), {entity, 0, {key}}, {});
    writer.CreateIndex(
        {.name = name("words"), .kind = IndexKind::kFullText, .target = {entity, 0, {text}}});
    writer.CreateIndex(
        {.name = name("grams"), .kind = IndexKind::kTrigram, .target = {entity, 0, {text}}});
  }
  for (const Procedure& procedure : table_.all()) {
    // These need a server, a named graph or arguments of their own, or give too many rows. Other
    // tests call them.
    const auto starts = [&](const char* prefix) { return procedure.name.starts_with(prefix); };
    if (std::ranges::any_of(
            std::array{"gds.", "apoc.", "tx.", "db.info", "dbms.info", "dbms.listConfig",
                       "db.clearQueryCaches", "db.prepareForReplanning",
                       "db.index.vector.createNodeIndex"},
            starts) ||
        (procedure.name.starts_with("algo.") &&
         std::ranges::count(kAlgorithms, procedure.name) == 0))
      continue;
    EXPECT_EQ(CountRows(procedure) == 0, procedure.outputs.empty()) << procedure.name;
  }
  for (const char* subject : {"INDEXES", "CONSTRAINTS", "PROCEDURES", "FUNCTIONS"}) {
    EXPECT_GT(CountRows(FindListing(subject, "", table_).value().procedure), 0U) << subject;
  }
}

TEST_F(ProceduresTest, AlgorithmsKeepToTheMemoryBudgetAndGiveAllBack) {
  constexpr uint64_t kLittle = 50'000;
  constexpr uint64_t kPlenty = 5'000'000;
  for (const char* name : kAlgorithms) {
    MemoryBudget little(kLittle, 10);
    const MemoryBudget::Scope tight(&little);
    EXPECT_THAT(MessageOf(ErrorCode::kLimitExceeded, [&] { CountRows(*table_.Find(name)); }),
                HasSubstr("max_query_bytes"));
    EXPECT_NO_THROW(MemoryBudget::Require(kLittle)) << name;

    MemoryBudget plenty(kPlenty, 10);
    const MemoryBudget::Scope ample(&plenty);
    EXPECT_GT(CountRows(*table_.Find(name)), 0U) << name;
    EXPECT_NO_THROW(MemoryBudget::Require(kPlenty)) << name;
  }
}

TEST_F(ProceduresTest, LongWorkStopsWhenItsQueryIsCancelled) {
  cancellation_.Cancel();
  std::vector<const char*> names{"db.schema.nodeTypeProperties", "db.schema.relTypeProperties"};
  names.insert(names.end(), std::begin(kAlgorithms), std::end(kAlgorithms));
  for (const char* name : names) {
    EXPECT_NE(MessageOf(ErrorCode::kCancelled, [&] { CountRows(*table_.Find(name)); }), "") << name;
  }
  MessageOf(ErrorCode::kCancelled, [&] { Run(SchemaCommand::Action::kCreateIndex); });
  EXPECT_TRUE(transaction_->view().schema()->indexes.empty());
}

TEST_F(ProceduresTest, AConditionalCommandCountsWhatItDoesAndWarnsWhenThatIsNothing) {
  using enum SchemaCommand::Action;
  struct Step {
    SchemaCommand::Action action;
    uint64_t UpdateCounts::* count;
    const char* warning;
  };
  for (const auto& [action, count, warning] :
       {Step{kCreateIndex, &UpdateCounts::indexes_added, "IndexOrConstraintAlreadyExists"},
        Step{kDropIndex, &UpdateCounts::indexes_removed, "IndexOrConstraintDoesNotExist"},
        Step{kCreateConstraint, &UpdateCounts::constraints_added, "IndexOrConstraintAlreadyExists"},
        Step{kDropConstraint, &UpdateCounts::constraints_removed,
             "IndexOrConstraintDoesNotExist"}}) {
    const Summary first = Run(action, true);
    EXPECT_EQ(first.counts.*count, 1U);
    EXPECT_TRUE(first.warnings.empty());
    const Summary second = Run(action, true);
    EXPECT_EQ(second.counts.*count, 0U);
    EXPECT_THAT(second.warnings, ElementsAre(Field(&Warning::code, warning)));
  }
}

}  // namespace
}  // namespace nexus::cypher
