#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "base/text/printable.h"
#include "formats/compression/compression.h"
#include "formats/compression/decompression.h"
#include "formats/file/text_decoding.h"
#include "formats/stream/file_fault.h"
#include "tests/formats/piecewise_source.h"

namespace nexus::formats {
namespace {

using namespace std::string_view_literals;
using testing::HasSubstr;

auto FailsWith(const std::string& words) { return testing::ThrowsMessage<Error>(HasSubstr(words)); }

std::string Decode(std::string_view bytes, std::string encoding = "") {
  return ReadAll(DecodeText(InPieces(bytes), {.encoding = std::move(encoding)}));
}

std::string Compress(Compression compression, std::string_view text) {
  return Compressor::Create(compression)->Compress(text, /*is_last=*/true);
}

TEST(Decoding, AByteOrderMarkNamesTheEncoding) {
  EXPECT_EQ(Decode("\xEF\xBB\xBFé"), "é");
  EXPECT_EQ(Decode("\xFF\xFE\xE9\0\x3D\xD8\0\xDE"sv), "é😀");
  EXPECT_EQ(Decode("\xFE\xFF\0\xE9"sv), "é");
  EXPECT_EQ(Decode("\xFF\xFE\0\0\xE9\0\0\0"sv), "é");
  EXPECT_EQ(Decode("\xEF\xBB\xBFé", "windows-1251"), "é");
}

TEST(Decoding, Utf16IsKnownWithoutAMark) {
  EXPECT_EQ(Decode("i\0d\0,\0\xE9\0"sv), "id,é");
  EXPECT_EQ(Decode("\0i\0d\0,\0\xE9"sv), "id,é");
}

TEST(Decoding, WesternTextThatIsNotUtf8IsWindows1252AndSaysSo) {
  int notices = 0;
  EXPECT_EQ(ReadAll(DecodeText(InPieces("Z\xFCrich \x80 \x93x\x94"),
                               {.on_windows_1252 = [&notices] { ++notices; }})),
            "Zürich € “x”");
  EXPECT_EQ(notices, 1);
}

TEST(Decoding, OtherCodePagesMustBeNamed) {
  constexpr std::string_view kMoscow = "\xCC\xEE\xF1\xEA\xE2\xE0";
  EXPECT_THAT([&] { Decode(kMoscow); }, FailsWith("does not look like Windows-1252"));
  EXPECT_EQ(Decode(kMoscow, "windows-1251"), "Москва");
  EXPECT_THAT([] { Decode("a", "klingon"); }, FailsWith("not a known encoding"));
}

TEST(Decoding, NoByteIsReplaced) {
  EXPECT_THAT([] { Decode("é then \xE9 "); }, FailsWith("0xE9"));
  EXPECT_THAT([] { Decode("\xE9 then é"); }, FailsWith("UTF-8 here"));
  EXPECT_THAT([] { Decode("\xFF\xFE\x3D\xD8x\0"sv); }, FailsWith("not valid UTF-16LE"));
}

TEST(Decompression, JoinedStreamsReadAsOne) {
  const std::string large(300'000, 'x');
  for (const Compression each : {Compression::kGzip, Compression::kZstd}) {
    EXPECT_EQ(ReadAll(Decompress(InPieces(Compress(each, large) + Compress(each, "end")))),
              large + "end");
  }
}

TEST(Decompression, AStreamThatIsCutOrDamagedIsAnError) {
  for (const Compression each : {Compression::kGzip, Compression::kZstd}) {
    std::string bytes = Compress(each, "id,name\n1,Lisp\n");
    for (size_t size = 4; size < bytes.size(); ++size) {
      EXPECT_THAT([&] { ReadAll(Decompress(InPieces(bytes.substr(0, size)))); },
                  FailsWith("cut short"));
    }
    bytes[bytes.size() / 2] ^= 1;
    EXPECT_THROW(ReadAll(Decompress(InPieces(bytes))), Error);
  }
}

TEST(Decompression, AWorkbookIsNamedAsOne) {
  EXPECT_THAT([] { Decompress(InPieces("\xD0\xCF\x11\xE0....")); }, FailsWith("Excel"));
}

TEST(Printable, NothingCommandsATerminal) {
  EXPECT_EQ(Printable("a\x1b[2J\n\t\x7f"), "a\\x1b[2J\\n\\t\\x7f");
  EXPECT_EQ(Printable("\xC2\x9B \xE2\x80\xAE\xE2\x80\xAC \xFF"), "\\u009b \\u202e\\u202c \\xff");
  EXPECT_EQ(Printable("Zürich 東京"), "Zürich 東京");
  EXPECT_EQ(QuotedExcerpt(std::string(100, 'x')), fmt::format(R"("{:x<60}...")", ""));
}

TEST(Printable, WidthIsInTerminalColumns) {
  EXPECT_EQ(DisplayWidth("Zürich"), 6U);
  EXPECT_EQ(DisplayWidth("東京"), 4U);
  EXPECT_EQ(DisplayWidth("e\u0301"), 1U);
  EXPECT_EQ(DisplayWidth("👍🏽"), 2U);
}

}  // namespace
}  // namespace nexus::formats
