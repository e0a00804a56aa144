#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "formats/csv/layout.h"
#include "formats/csv/reader.h"
#include "formats/csv/writer.h"
#include "formats/file/line_reader.h"
#include "formats/stream/file_fault.h"
#include "tests/formats/piecewise_source.h"

namespace nexus::formats {
namespace {

using testing::HasSubstr;
using Rows = std::vector<std::vector<std::string>>;

Rows Parse(std::string_view text, const CsvDialect& dialect = {}, size_t piece_bytes = 1) {
  CsvReader reader(InPieces(text, piece_bytes), dialect);
  Rows rows;
  while (reader.Next()) {
    auto& row = rows.emplace_back();
    for (const CsvField& field : reader.fields()) row.emplace_back(field.text);
  }
  return rows;
}

Error FaultOf(std::string_view text, const CsvDialect& dialect = {}) {
  try {
    Parse(text, dialect);
  } catch (const Error& error) {
    return error;
  }
  return {ErrorCode::kInternal, "no fault"};
}

TEST(CsvReader, ReadsTheExamplesOfRfc4180) {
  EXPECT_EQ(Parse("aaa,bbb\r\nzzz,yyy"), (Rows{{"aaa", "bbb"}, {"zzz", "yyy"}}));
  EXPECT_EQ(Parse("\"aaa\",\"b\r\nbb\",ccc\r\n"), (Rows{{"aaa", "b\r\nbb", "ccc"}}));
  EXPECT_EQ(Parse("\"aaa\",\"b\"\"bb\",\"ccc\""), (Rows{{"aaa", "b\"bb", "ccc"}}));
}

TEST(CsvReader, AQuoteInsideABareFieldIsText) {
  EXPECT_EQ(Parse("5\" disk,x\n"), (Rows{{"5\" disk", "x"}}));
  EXPECT_EQ(Parse("\"a,b\"\n", {.quote = std::nullopt}), (Rows{{"\"a", "b\""}}));
}

TEST(CsvReader, LinesCountBlankRowsAndQuotedBreaks) {
  CsvReader reader(InPieces("a\r\n\r\n , ,\n\"b\nc\r\nd\"\re"), {});
  std::vector<uint64_t> lines;
  while (reader.Next()) lines.push_back(reader.line());
  EXPECT_THAT(lines, testing::ElementsAre(1, 4, 7));
}

TEST(CsvReader, TextAfterAClosingQuoteSpoilsOnlyItsRecord) {
  CsvReader reader(InPieces("a,\"b\"c\nd,e\n"), {});
  ASSERT_TRUE(reader.Next());
  EXPECT_EQ(reader.malformed_field(), 1U);
  ASSERT_TRUE(reader.Next());
  EXPECT_EQ(reader.malformed_field(), std::nullopt);
}

TEST(CsvReader, AnUnclosedQuoteNamesTheLineThatOpensIt) {
  const Error error = FaultOf("a,b\nc,\"d\ne,f\n");
  EXPECT_EQ(error.position().value().line, 2U);
  EXPECT_THAT(error.what(), HasSubstr("never closed"));
}

TEST(CsvReader, ARecordIsBounded) {
  EXPECT_THAT(FaultOf(std::string(1000, 'x').insert(0, 1, '"'), {.max_record_bytes = 100}).what(),
              HasSubstr("longer than 100 bytes"));
  EXPECT_THAT(FaultOf(std::string(CsvReader::kMaxFields, ',')).what(), HasSubstr("fields"));
}

TEST(CsvReader, ReadsWhatTheWriterWroteWhereverThePiecesEnd) {
  std::mt19937 random(1);
  constexpr std::string_view kAlphabet = "abcdefghij0123456789 ,;\"\r\n\t";
  const std::string endings[] = {"\n", "\r\n", "\r"};
  for (int round = 0; round < 300; ++round) {
    Rows rows(1 + random() % 12);
    std::string text;
    for (auto& row : rows) {
      row = {"k"};
      text += 'k';
      for (size_t fields = random() % 6; fields > 0; --fields) {
        std::string& field = row.emplace_back();
        const size_t letters = random() % 2 == 0 ? 20 : kAlphabet.size();
        for (size_t n = random() % 40; n > 0; --n) field += kAlphabet[random() % letters];
        AppendCsvField(field, text += ',');
      }
      if (&row != &rows.back() || random() % 2 == 0) text += endings[random() % 3];
    }
    ASSERT_EQ(Parse(text, {}, 1 + random() % 200), rows) << text;
  }
}

TEST(CsvWriter, FormulasBecomeText) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"=1+1", "'=1+1"},   {"+1", "'+1"},  {"-x", "'-x"}, {"@SUM", "'@SUM"},   {" =1", "' =1"},
      {"\tx", "\"'\tx\""}, {"a=1", "a=1"}, {"", "\"\""},  {"a;=1", "\"a;=1\""}};
  for (const auto& [text, expected] : cases) {
    std::string out;
    AppendCsvText(text, out);
    EXPECT_EQ(out, expected);
  }
}

TEST(CsvLayout, FindsTheDelimiterThatMakesATable) {
  for (const char delimiter : {',', ';', '\t', '|'}) {
    const std::string text = fmt::format("a{0}b{0}c\n1{0}2{0}3\n", delimiter);
    EXPECT_EQ(DetectCsvLayout(text, {})->dialect.delimiter, delimiter);
  }
  EXPECT_EQ(DetectCsvLayout("name;price, net\nx;1,5\ny;2\n", {})->dialect.delimiter, ';');
}

TEST(CsvLayout, RefusesToChooseBetweenEqualDelimiters) {
  EXPECT_FALSE(DetectCsvLayout("a,b;c\n1,2;3\n", {}));
  EXPECT_EQ(DetectCsvLayout("a,b;c\n1,2;3\n", {.delimiter = ';'})->dialect.delimiter, ';');
}

TEST(CsvLayout, ObeysASepLine) {
  const CsvLayout layout = *DetectCsvLayout("sep=;\na,b;c\n1,2;3\n", {});
  EXPECT_EQ(layout.dialect.delimiter, ';');
  EXPECT_EQ(layout.header_line, 2U);
  EXPECT_EQ(layout.title_lines, 0U);
}

TEST(CsvLayout, PassesOverATitle) {
  const CsvLayout layout = *DetectCsvLayout("Cities\n\nname,size\nRome,3\n", {});
  EXPECT_EQ(layout.header_line, 3U);
  EXPECT_EQ(layout.title_lines, 1U);
}

TEST(LineReader, SplitsAtEveryKindOfBreak) {
  LineReader reader(InPieces("a\r\nb\rc\n\nd"), 10);
  std::vector<std::string> lines;
  while (const auto line = reader.Next()) lines.emplace_back(*line);
  EXPECT_THAT(lines, testing::ElementsAre("a", "b", "c", "", "d"));
  EXPECT_EQ(reader.line(), 5U);
  EXPECT_THROW(LineReader(InPieces("12345678901\n"), 10).Next(), Error);
}

}  // namespace
}  // namespace nexus::formats
