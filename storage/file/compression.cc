#include "storage/file/compression.h"

#include <zstd.h>

#include <memory>
#include <new>

#include "base/error.h"

namespace nexus {

std::string Compress(std::string_view bytes, CompressionLevel level) {
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                                  ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, static_cast<int>(level));
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
  std::string frame(ZSTD_compressBound(bytes.size()), '\0');
  const size_t size =
      ZSTD_compress2(context.get(), frame.data(), frame.size(), bytes.data(), bytes.size());
  if (ZSTD_isError(size)) throw std::bad_alloc();  // With room enough, nothing else fails.
  frame.resize(size);
  return frame;
}

std::string Decompress(std::string_view frame, std::string_view source, uint64_t max_bytes) {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                                  ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  // A block of 128 KiB takes at least 4 bytes. The library's two error values are past this too.
  constexpr uint64_t kMaxRatio = ZSTD_BLOCKSIZE_MAX / 4;
  const uint64_t size = ZSTD_getFrameContentSize(frame.data(), frame.size());
  if (size <= std::min(max_bytes, frame.size() * kMaxRatio)) {
    std::string bytes(size, '\0');
    if (ZSTD_decompressDCtx(context.get(), bytes.data(), size, frame.data(), frame.size()) ==
        size) {
      return bytes;
    }
  }
  throw Error(ErrorCode::kDataDamaged, "{} is damaged: it does not decompress.", source);
}

}  // namespace nexus
