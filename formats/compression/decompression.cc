#include "formats/compression/decompression.h"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <new>

#include "formats/compression/zip.h"
#include "formats/stream/file_fault.h"
#include "formats/stream/read_buffer.h"

namespace nexus::formats {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
  std::string_view magic;
  std::string_view advice;
};

constexpr ForeignFormat kForeignFormats[] = {
    {"\xD0\xCF\x11\xE0", "an Excel workbook. Save it as CSV"},
    {"\x04\x22\x4D\x18", "compressed with lz4. Unpack it, or use gzip, zstd, bzip2 or xz"},
    {"7z\xBC\xAF\x27\x1C", "a 7-Zip archive. Unpack it"},
    {"PAR1\x15", "a Parquet file. Convert it to CSV or JSON Lines"},
};
constexpr size_t kLongestMagicBytes = 10;

bool IsZstd(std::string_view head) {
  const bool is_skippable_frame =
      head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
  return head.starts_with("\x28\xB5\x2F\xFD") || is_skippable_frame;
}

// The level, then the start of a block or the end of the stream: text may begin with "BZh" too.
bool IsBzip2(std::string_view head) {
  if (head.size() < kLongestMagicBytes || !head.starts_with("BZh")) return false;
  const std::string_view mark = head.substr(4, 6);
  return head[3] >= '1' && head[3] <= '9' && (mark == "1AY&SY" || mark == "\x17rE8P\x90");
}

class PlainSource final : public ByteSource {
 public:
  explicit PlainSource(ReadBuffer input) : input_(std::move(input)) {}

  size_t Read(std::span<char> out) override {
    const size_t count = input_.Peek(1).copy(out.data(), out.size());
    input_.Consume(count);
    return count;
  }

 private:
  ReadBuffer input_;
};

class GzipSource final : public ByteSource {
 public:
  explicit GzipSource(ReadBuffer input) : input_(std::move(input)) {
    constexpr int kGzipWrapper = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) != Z_OK) throw std::bad_alloc();
  }
  GzipSource(const GzipSource&) = delete;
  ~GzipSource() override { inflateEnd(&stream_); }

  size_t Read(std::span<char> out) override {
    const auto room = static_cast<uInt>(std::min<size_t>(out.size(), UINT32_MAX));
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = room;
    while (stream_.avail_out == room) {
      const size_t available = input_.Peek(1).size();
      if (!in_member_) {
        if (available == 0) break;
        // Tapes and some archivers pad the last member with zeros.
        if (*input_.begin() == 0) {
          input_.Consume(1);
          continue;
        }
        inflateReset(&stream_);
      }
      stream_.next_in = reinterpret_cast<Bytef*>(input_.begin());
      stream_.avail_in = available;
      const int result = inflate(&stream_, Z_NO_FLUSH);
      input_.Consume(available - stream_.avail_in);
      in_member_ = result != Z_STREAM_END;
      if (result == Z_BUF_ERROR) throw BadData("the gzip data is cut short.");
      if (result != Z_OK && result != Z_STREAM_END) {
        throw BadData("the gzip data is damaged ({}).",
                      stream_.msg != nullptr ? stream_.msg : zError(result));
      }
    }
    return room - stream_.avail_out;
  }

 private:
  ReadBuffer input_;
  z_stream stream_{};
  bool in_member_ = true;
};

class ZstdSource final : public ByteSource {
 public:
  explicit ZstdSource(ReadBuffer input) : input_(std::move(input)) {
    if (!context_) throw std::bad_alloc();
    // By default it refuses the windows of `zstd --long=28` and above.
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

  size_t Read(std::span<char> out) override {
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    while (to.pos == 0) {
      const std::string_view available = input_.Peek(1);
      if (available.empty() && !in_frame_) break;
      ZSTD_inBuffer from{available.data(), available.size(), 0};
      const size_t result = ZSTD_decompressStream(context_.get(), &to, &from);
      if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
      if (ZSTD_getErrorCode(result) == ZSTD_error_dictionary_wrong) {
        throw BadData("the zstd data needs a dictionary. Unpack it first.");
      }
      if (ZSTD_isError(result) != 0) {
        throw BadData("the zstd data is damaged ({}).", ZSTD_getErrorName(result));
      }
      input_.Consume(from.pos);
      in_frame_ = result != 0;
      if (in_frame_ && available.empty() && to.pos == 0) {
        throw BadData("the zstd data is cut short.");
      }
    }
    return to.pos;
  }

 private:
  ReadBuffer input_;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  bool in_frame_ = true;
};

class Bzip2Source final : public ByteSource {
 public:
  explicit Bzip2Source(ReadBuffer input) : input_(std::move(input)) {}
  Bzip2Source(const Bzip2Source&) = delete;
  ~Bzip2Source() override { BZ2_bzDecompressEnd(&stream_); }

  size_t Read(std::span<char> out) override {
    const auto room = static_cast<unsigned>(std::min<size_t>(out.size(), UINT32_MAX));
    stream_.next_out = out.data();
    stream_.avail_out = room;
    while (stream_.avail_out == room) {
      const size_t available = input_.Peek(1).size();
      if (!in_stream_) {
        if (available == 0) break;
        if (*input_.begin() == 0) {  // Padding, as after gzip.
          input_.Consume(1);
          continue;
        }
        BZ2_bzDecompressEnd(&stream_);
        if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
      }
      stream_.next_in = input_.begin();
      stream_.avail_in = available;
      const int result = BZ2_bzDecompress(&stream_);
      input_.Consume(available - stream_.avail_in);
      in_stream_ = result != BZ_STREAM_END;
      if (result == BZ_MEM_ERROR) throw std::bad_alloc();
      if (result != BZ_OK && result != BZ_STREAM_END) {
        throw BadData("the bzip2 data is damaged.");
      }
      if (in_stream_ && available == 0 && stream_.avail_out == room) {
        throw BadData("the bzip2 data is cut short.");
      }
    }
    return room - stream_.avail_out;
  }

 private:
  ReadBuffer input_;
  bz_stream stream_{};
  bool in_stream_ = false;
};

class XzSource final : public ByteSource {
 public:
  explicit XzSource(ReadBuffer input) : input_(std::move(input)) {
    if (lzma_stream_decoder(&stream_, UINT64_MAX, LZMA_CONCATENATED) != LZMA_OK) {
      throw std::bad_alloc();
    }
  }
  XzSource(const XzSource&) = delete;
  ~XzSource() override { lzma_end(&stream_); }

  size_t Read(std::span<char> out) override {
    stream_.next_out = reinterpret_cast<uint8_t*>(out.data());
    stream_.avail_out = out.size();
    while (stream_.avail_out == out.size() && !ended_) {
      const size_t available = input_.Peek(1).size();
      stream_.next_in = reinterpret_cast<const uint8_t*>(input_.begin());
      stream_.avail_in = available;
      const lzma_ret result = lzma_code(&stream_, available == 0 ? LZMA_FINISH : LZMA_RUN);
      input_.Consume(available - stream_.avail_in);
      ended_ = result == LZMA_STREAM_END;
      if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
      if (result != LZMA_OK && !ended_) {
        throw BadData("the xz data is {}.", result == LZMA_BUF_ERROR ? "cut short" : "damaged");
      }
    }
    return out.size() - stream_.avail_out;
  }

 private:
  ReadBuffer input_;
  lzma_stream stream_{};
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<ByteSource> Decompress(std::unique_ptr<ByteSource> source) {
  ReadBuffer input(std::move(source));
  const std::string_view head = input.Peek(kLongestMagicBytes);
  if (head.starts_with("\x1F\x8B"sv)) return std::make_unique<GzipSource>(std::move(input));
  if (head.starts_with("PK\x03\x04")) return Unzip(std::move(input));
  if (IsZstd(head)) return std::make_unique<ZstdSource>(std::move(input));
  if (IsBzip2(head)) return std::make_unique<Bzip2Source>(std::move(input));
  if (head.starts_with("\xFD\x37zXZ\0"sv)) return std::make_unique<XzSource>(std::move(input));
  for (const auto& [magic, advice] : kForeignFormats) {
    if (head.starts_with(magic)) throw BadData("the file is {}.", advice);
  }
  return std::make_unique<PlainSource>(std::move(input));
}

}  // namespace nexus::formats
