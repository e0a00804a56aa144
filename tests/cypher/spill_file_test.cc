#include "cypher/executor/spill_file.h"

#include <gmock/gmock.h>

#include <cmath>

#include "cypher/value/stored.h"
#include "storage/database.h"
#include "storage/store/value_codec.h"
#include "tests/support/scratch_directory.h"

namespace nexus::cypher {
namespace {

class SpillFileTest : public ::testing::Test, private Transaction {
 protected:
  void Start(uint64_t max_spill_bytes = uint64_t{1} << 30) {
    database_.emplace(
        DatabaseOptions{.directory = directory_.path(), .max_spill_bytes = max_spill_bytes});
    snapshot_ = database_->GetSnapshot();
    context_.emplace(static_cast<Transaction&>(*this), Cancellation::Never());
  }

  size_t CountFiles() const {
    const auto folder = directory_.path() / "spill";
    return std::filesystem::exists(folder) ? NativeFileSystem()->List(folder).size() : 0;
  }

  static Column ColumnOf(std::span<const Datum> values) {
    Column column;
    for (const Datum& value : values) column.Append(value);
    return column;
  }

  static void AppendOne(SpillFile& file, Datum value) {
    const Column column = ColumnOf({&value, 1});
    file.Append(std::array{&column}, 1);
  }

  static Datum ReadOne(SpillFile& file) {
    Column column;
    return file.Read(std::array{&column}) == 1 ? column[0] : Datum::String("no batch");
  }

  // Bit for bit.
  static bool Same(const Datum& left, const Datum& right) {
    if (left.kind() != right.kind() || left.is_vector() != right.is_vector()) return false;
    if (Datum::IsWord(left.kind())) return left.word() == right.word();
    if (left.is(Kind::kList)) return std::ranges::equal(left.list(), right.list(), Same);
    if (left.is(Kind::kMap)) {
      return std::ranges::equal(left.map(), right.map(), [](const Entry& a, const Entry& b) {
        return a.key == b.key && Same(a.value, b.value);
      });
    }
    if (!left.is(Kind::kPath)) return Identical(ToStored(left), ToStored(right));
    return left.path().nodes == right.path().nodes &&
           left.path().relationships == right.path().relationships;
  }

  test::ScratchDirectory directory_;
  std::optional<Database> database_;
  std::optional<Snapshot> snapshot_;
  std::optional<Context> context_;

 private:
  const GraphView& view() const override { return *snapshot_; }
  WriteTransaction& writer() override { throw std::logic_error("It only reads."); }
  std::chrono::system_clock::time_point start_time() const override { return {}; }
  void EndAndBeginAgain(Outcome) override { throw std::logic_error("It only reads."); }
};

TEST_F(SpillFileTest, EveryKindComesBackExactlyInEveryFormOfColumn) {
  Start();
  Items values{
      {},
      Datum::Boolean(true),
      Datum::Integer(INT64_MIN),
      Datum::Float(-0.0),
      Datum::Float(std::nan("7")),
      Datum::String(""),
      Datum::String(std::string(300, 's')),
      Datum::Bytes(std::string("\0\xFF", 2)),
      Datum::Vector(std::array{1.5F, -0.0F, NAN}),
      Datum::Vector({}),
      Datum::List({}),
      Datum::List({Datum::Float(0.1), Datum::Float(2)}),
      Datum::Map({}),
      Datum::Of(NodeId{7}),
      Datum::Of(RelId{uint64_t{1} << 39}),
      Datum::Of(Path{{NodeId{1}}, {}}),
      Datum::Of(Path{{NodeId{1}, NodeId{2}}, {RelId{3}}}),
      Datum::Of(Date{-1}),
      Datum::Of(LocalTime{5}),
      Datum::Of(Time{5, -3600}),
      Datum::Of(LocalDateTime{-9, 999'999'999}),
      Datum::Of(DateTime{9, 1, 7200, "Europe/Berlin"}),
      Datum::Of(Duration{1, -2, 3, 4}),
      Datum::Of(Point{7203, -0.0, 2}),
      Datum::Of(Point{9157, 1, 2, 3}),
  };
  values.push_back(Datum::Map({{"all", Datum::List(values)}, {"", {}}}));

  SpillFile file(*context_);
  const Column mixed = ColumnOf(values);
  for (const Datum& value : values) {
    const Column uniform = ColumnOf(Items(values.size() + 1, value));
    Column constant;
    constant.SetConstant(value);
    file.Append(std::array<const Column*, 3>{&uniform, &constant, &mixed}, values.size());
  }
  std::array<Column, 3> read;
  const std::array columns{&read[0], &read[1], &read[2]};
  for (int pass = 0; pass < 2; ++pass, file.Rewind()) {
    for (const Datum& value : values) {
      ASSERT_EQ(file.Read(columns), values.size());
      EXPECT_EQ(read[0].size(), values.size());
      EXPECT_EQ(read[0].holds_words(), Datum::IsWord(value.kind()));
      EXPECT_TRUE(read[1].is_constant());
      for (size_t row = 0; row < values.size(); ++row) {
        EXPECT_TRUE(Same(read[0][row], value) && Same(read[1][row], value))
            << KindName(value.kind());
        EXPECT_TRUE(Same(read[2][row], values[row])) << row;
      }
    }
    EXPECT_EQ(file.Read(columns), 0U);
  }
}

TEST_F(SpillFileTest, ABatchNeedsRowsButNoColumns) {
  Start();
  SpillFile file(*context_);
  file.Append({}, 0);
  EXPECT_EQ(file.Read({}), 0U);
  EXPECT_EQ(CountFiles(), 0U);
  file.Append({}, 1000);
  EXPECT_EQ(file.Read({}), 1000U);
  EXPECT_EQ(file.Read({}), 0U);
}

TEST_F(SpillFileTest, ALargeBatchComesBackWholeWithWhatItsRowsShare) {
  Start();
  Items values;
  for (char c = 'a'; c < 'f'; ++c) values.push_back(Datum::String(std::string(700'000, c)));
  for (size_t row = 5; row < 1000; ++row) values.push_back(values[row % 5]);
  const Column column = ColumnOf(values);
  SpillFile file(*context_);
  file.Append(std::array{&column}, 1000);
  EXPECT_LT(file.size_bytes(), 3'600'000U);

  MemoryBudget budget(4'000'000, 8);
  const MemoryBudget::Scope scope(&budget);
  Column read;
  ASSERT_EQ(file.Read(std::array{&read}), 1000U);
  for (size_t row = 0; row < 1000; row += 99) EXPECT_TRUE(Same(read[row], values[row])) << row;
}

TEST_F(SpillFileTest, ThousandsShareOneFileWhichOutlivesTheirContext) {
  Start();
  std::vector<SpillFile> files;
  for (int i = 0; i < 2000; ++i) AppendOne(files.emplace_back(*context_), Datum::Integer(i));
  context_.reset();
  files.erase(files.begin(), files.begin() + 500);
  uint64_t bytes = 0;
  for (SpillFile& file : files) {
    AppendOne(file, {});
    bytes += file.size_bytes();
  }
  EXPECT_EQ(CountFiles(), 1U);
  EXPECT_NEAR(database_->GetStatus().spill_bytes, bytes, 1000);
  for (int i = 0; i < 1500; ++i) {
    EXPECT_TRUE(Same(ReadOne(files[i]), Datum::Integer(500 + i)));
    EXPECT_TRUE(ReadOne(files[i]).is_null());
  }
  files.clear();
  EXPECT_EQ(CountFiles(), 0U);
}

TEST_F(SpillFileTest, ARefusedBatchLeavesNothingOfItself) {
  Start(3'000'000);
  EXPECT_TRUE(context_->can_spill());
  SpillFile file(*context_);
  AppendOne(file, Datum::Integer(1));
  const uint64_t bytes = file.size_bytes();
  Column large;
  for (int i = 0; i < 3; ++i) large.Append(Datum::String(std::string(1'100'000, 'x')));
  EXPECT_THAT([&] { file.Append(std::array{&std::as_const(large)}, 3); },
              ::testing::ThrowsMessage<Error>(::testing::HasSubstr("max_spill_bytes")));
  EXPECT_EQ(file.size_bytes(), bytes);
  EXPECT_EQ(database_->GetStatus().spill_bytes, bytes);
  AppendOne(file, Datum::Integer(2));
  for (const int i : {1, 2}) EXPECT_TRUE(Same(ReadOne(file), Datum::Integer(i)));
}

TEST_F(SpillFileTest, ALimitOfZeroTurnsSpillingOff) {
  Start(0);
  EXPECT_FALSE(context_->can_spill());
}

}  // namespace
}  // namespace nexus::cypher
