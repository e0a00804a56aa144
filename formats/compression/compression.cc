#include "formats/compression/compression.h"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <new>

#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

using Chunk = std::array<char, size_t{64} << 10>;

class GzipCompressor final : public Compressor {
 public:
  GzipCompressor() {
    constexpr int kGzipWrapper = 16;
    constexpr int kMemoryLevel = 8;
    if (deflateInit2(&stream_, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + kGzipWrapper,
                     kMemoryLevel, Z_DEFAULT_STRATEGY) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  GzipCompressor(const GzipCompressor&) = delete;
  ~GzipCompressor() override { deflateEnd(&stream_); }

  std::string Compress(std::string_view piece, bool is_last) override {
    std::string out;
    stream_.next_in = reinterpret_cast<const Bytef*>(piece.data());
    stream_.avail_in = piece.size();
    do {
      stream_.next_out = reinterpret_cast<Bytef*>(chunk_.data());
      stream_.avail_out = chunk_.size();
      deflate(&stream_, is_last ? Z_FINISH : Z_NO_FLUSH);
      out.append(chunk_.data(), chunk_.size() - stream_.avail_out);
    } while (stream_.avail_out == 0);
    return out;
  }

 private:
  z_stream stream_{};
  Chunk chunk_;
};

class ZstdCompressor final : public Compressor {
 public:
  ZstdCompressor() {
    if (!context_) throw std::bad_alloc();
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1);
  }

  std::string Compress(std::string_view piece, bool is_last) override {
    std::string out;
    ZSTD_inBuffer from{piece.data(), piece.size(), 0};
    size_t pending = 0;
    do {
      ZSTD_outBuffer to{chunk_.data(), chunk_.size(), 0};
      pending =
          ZSTD_compressStream2(context_.get(), &to, &from, is_last ? ZSTD_e_end : ZSTD_e_continue);
      if (ZSTD_isError(pending) != 0) {
        throw Error(ErrorCode::kIoError, "Cannot compress: {}.", ZSTD_getErrorName(pending))
            .Because(kFileAccess);
      }
      out.append(chunk_.data(), to.pos);
    } while (is_last ? pending != 0 : from.pos < from.size);
    return out;
  }

 private:
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{ZSTD_createCCtx(), ZSTD_freeCCtx};
  Chunk chunk_;
};

}  // namespace

Compression CompressionFor(std::string_view file_name) {
  std::string name(file_name);
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
  if (name.ends_with(".gz")) return Compression::kGzip;
  return name.ends_with(".zst") ? Compression::kZstd : Compression::kNone;
}

std::unique_ptr<Compressor> Compressor::Create(Compression compression) {
  if (compression == Compression::kGzip) return std::make_unique<GzipCompressor>();
  if (compression == Compression::kZstd) return std::make_unique<ZstdCompressor>();
  return nullptr;
}

}  // namespace nexus::formats
