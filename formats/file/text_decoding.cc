#include "formats/file/text_decoding.h"

#include <unicode/ucnv.h>

#include <algorithm>
#include <array>

#include "base/text/printable.h"
#include "base/text/utf8.h"
#include "formats/stream/file_fault.h"
#include "formats/stream/read_buffer.h"

namespace nexus::formats {
namespace {

using namespace std::string_view_literals;
using Converter = std::unique_ptr<UConverter, decltype(&ucnv_close)>;

constexpr size_t kSampleBytes = 256;

Converter OpenConverter(const std::string& encoding) {
  UErrorCode status = U_ZERO_ERROR;
  Converter converter(ucnv_open(encoding.c_str(), &status), ucnv_close);
  ucnv_setToUCallBack(converter.get(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
  if (U_FAILURE(status)) {
    throw BadEncoding("{} is not a known encoding.", QuotedExcerpt(encoding));
  }
  return converter;
}

class ConvertingSource final : public ByteSource {
 public:
  ConvertingSource(ReadBuffer input, std::string encoding)
      : input_(std::move(input)), encoding_(std::move(encoding)), from_(OpenConverter(encoding_)) {}

  size_t Read(std::span<char> out) override {
    char* target = out.data();
    while (target == out.data() && !ended_) {
      if (failed_) throw BadEncoding("the text is not valid {}.", encoding_);
      const std::string_view available = input_.Peek(1);
      const char* source = available.data();
      UErrorCode status = U_ZERO_ERROR;
      ucnv_convertEx(to_.get(), from_.get(), &target, out.data() + out.size(), &source,
                     source + available.size(), pivot_.begin(), &pivot_source_, &pivot_target_,
                     pivot_.end(), /*reset=*/false, /*flush=*/available.empty(), &status);
      input_.Consume(source - available.data());
      failed_ = U_FAILURE(status) && status != U_BUFFER_OVERFLOW_ERROR;
      ended_ = available.empty() && U_SUCCESS(status);
    }
    return target - out.data();
  }

 private:
  ReadBuffer input_;
  std::string encoding_;
  Converter from_;
  Converter to_ = OpenConverter("UTF-8");
  std::array<UChar, 4096> pivot_;
  UChar* pivot_source_ = pivot_.begin();
  UChar* pivot_target_ = pivot_.begin();
  bool failed_ = false;
  bool ended_ = false;
};

// Reads UTF-8. If the first byte beyond ASCII is not UTF-8, it may go on in Windows-1252: all that
// it delivered until then is the same in both.
class Utf8Source final : public ByteSource {
 public:
  Utf8Source(ReadBuffer input, bool may_fall_back, std::function<void()> on_fall_back)
      : input_(std::move(input)),
        may_fall_back_(may_fall_back),
        on_fall_back_(std::move(on_fall_back)) {}

  size_t Read(std::span<char> out) override {
    const std::string_view available = input_.Peek(kMaxUtf8CharacterBytes).substr(0, out.size());
    size_t count = AsciiPrefix(available);
    if (count == 0 && !available.empty()) {
      if (!windows_1252_) count = Utf8Prefix(available);
      if (count == 0) return ReadWindows1252(available, out);
      may_fall_back_ = false;
    }
    run_length_ = 0;
    input_.Consume(available.copy(out.data(), count));
    return count;
  }

 private:
  // Western languages have few accents in a row, where other scripts have whole words of such
  // bytes.
  static constexpr int kLongestWesternRun = 3;
  // Unassigned or all but unused in Windows-1252, and common in East Asian code pages.
  static constexpr std::string_view kForeignBytes = "\x81\x83\x88\x8D\x8F\x90\x98\x9D";
  // These start the common UTF-8 characters, and never precede a symbol in Western text.
  static constexpr std::string_view kUtf8Leads = "\xC2\xC3\xC4\xC5\xD0\xD1\xE2\xF0";

  size_t ReadWindows1252(std::string_view available, std::span<char> out) {
    const char byte = available.front();
    if (!may_fall_back_) {
      throw BadEncoding("byte 0x{:02X} is not valid in this UTF-8 text.",
                        static_cast<uint8_t>(byte));
    }
    if (kUtf8Leads.find(byte) != std::string_view::npos && Utf8Prefix(available) > 0) {
      throw BadEncoding("the text is UTF-8 here, but not further up.");
    }
    if (byte != previous_) ++run_length_;
    previous_ = byte;
    if (run_length_ > kLongestWesternRun || kForeignBytes.find(byte) != std::string_view::npos) {
      throw BadEncoding("the text is not UTF-8, and does not look like Windows-1252.");
    }
    if (!windows_1252_) {
      windows_1252_ = OpenConverter("windows-1252");
      if (on_fall_back_) on_fall_back_();
    }
    input_.Consume(1);
    UErrorCode status = U_ZERO_ERROR;
    return ucnv_toAlgorithmic(UCNV_UTF8, windows_1252_.get(), out.data(), kMinReadBytes, &byte, 1,
                              &status);
  }

  ReadBuffer input_;
  bool may_fall_back_;
  std::function<void()> on_fall_back_;
  Converter windows_1252_{nullptr, ucnv_close};
  int run_length_ = 0;
  char previous_ = 0;
};

// Consumes a byte-order mark and returns its encoding, or else the empty string.
std::string TakeByteOrderMark(ReadBuffer& input) {
  static constexpr std::pair<std::string_view, const char*> kMarks[] = {
      {"\xEF\xBB\xBF", "UTF-8"}, {"\xFF\xFE\0\0"sv, "UTF-32LE"}, {"\0\0\xFE\xFF"sv, "UTF-32BE"},
      {"\xFF\xFE", "UTF-16LE"},  {"\xFE\xFF", "UTF-16BE"},
  };
  for (const auto& [mark, encoding] : kMarks) {
    if (input.Peek(mark.size()).starts_with(mark)) {
      input.Consume(mark.size());
      return encoding;
    }
  }
  return "";
}

// In UTF-16, digits and delimiters have a zero for one of their bytes, always on the same side.
std::string GuessUtf16(std::string_view sample) {
  std::array<size_t, 2> zeros{};
  for (size_t i = 0; i < sample.size(); ++i) zeros[i % 2] += sample[i] == 0;
  const auto [fewer, more] = std::minmax(zeros[0], zeros[1]);
  if (more < 2 || more * 8 < sample.size() || fewer * 4 > more) return "";
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

}  // namespace

std::unique_ptr<ByteSource> DecodeText(std::unique_ptr<ByteSource> source,
                                       DecodingOptions options) {
  ReadBuffer input(std::move(source));
  std::string encoding = TakeByteOrderMark(input);
  if (encoding.empty()) encoding = options.encoding;
  // ICU takes plain "UTF-16" for big-endian, which few such files are.
  if (encoding.empty() || ucnv_compareNames(encoding.c_str(), "UTF-16") == 0) {
    std::string guess = GuessUtf16(input.Peek(kSampleBytes).substr(0, kSampleBytes));
    if (!guess.empty()) encoding = std::move(guess);
  }
  if (encoding.empty() || ucnv_compareNames(encoding.c_str(), "UTF-8") == 0) {
    return std::make_unique<Utf8Source>(std::move(input), /*may_fall_back=*/encoding.empty(),
                                        std::move(options.on_windows_1252));
  }
  return std::make_unique<ConvertingSource>(std::move(input), std::move(encoding));
}

}  // namespace nexus::formats
