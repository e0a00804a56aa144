// apoc.util's digests and compression.
#include <absl/cleanup/cleanup.h>
#include <absl/strings/escaping.h>
#include <bzlib.h>
#include <openssl/evp.h>
#include <zlib.h>

#include "cypher/procedures/apoc/charset.h"
#include "cypher/procedures/apoc/families.h"
#include "cypher/procedures/apoc/java_text.h"

namespace nexus::cypher::apoc {
namespace {

template <const EVP_MD* (*kAlgorithm)()>
Datum HexDigest(Arguments in, Context&) {
  Text text;
  for (const Datum& value : in[0].list()) text += value.is_null() ? "" : JavaText(value);
  std::array<unsigned char, EVP_MAX_MD_SIZE> digest;
  unsigned size = 0;
  if (EVP_Digest(text.data(), text.size(), digest.data(), &size, kAlgorithm(), nullptr) != 1)
    throw InvalidArgument("This machine's OpenSSL refuses the algorithm.");
  return Datum::String(
      absl::BytesToHexString({reinterpret_cast<const char*>(digest.data()), size}));
}

// Feeds a stream of zlib or bzip2. `step(is_last)` gives true at the end, and throws for a fault.
std::string Pump(auto& stream, std::string_view input, Context& context, const auto& step) {
  constexpr unsigned kPieceBytes = 1 << 14;
  std::string output;
  for (bool is_done = false; !is_done;) {
    if (stream.avail_in == 0) {
      stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<char*>(input.data()));
      stream.avail_in = std::min<size_t>(input.size(), kPieceBytes);
      input.remove_prefix(stream.avail_in);
    }
    const size_t size = output.size();
    MemoryBudget::Require(size + kPieceBytes);
    context.Tick(kPieceBytes / 16);
    output.resize(size + kPieceBytes);
    stream.next_out = reinterpret_cast<decltype(stream.next_out)>(output.data() + size);
    stream.avail_out = kPieceBytes;
    const bool is_starved = stream.avail_in == 0;
    is_done = step(input.empty());
    output.erase(size + kPieceBytes - stream.avail_out);
    if (!is_done && is_starved && output.size() == size)
      throw InvalidArgument("The data is cut short.");
  }
  return output;
}

[[noreturn]] void ThrowNotCompressed() {
  throw InvalidArgument("The data is damaged, or has another compression.");
}

std::string WithZlib(std::string_view input, bool is_gzip, bool compresses, Context& context) {
  const int window_bits = is_gzip ? MAX_WBITS + 16 : MAX_WBITS;
  z_stream stream{};
  if ((compresses ? deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, window_bits, 8,
                                 Z_DEFAULT_STRATEGY)
                  : inflateInit2(&stream, window_bits)) != Z_OK)
    throw std::bad_alloc();
  const absl::Cleanup end = [&] { compresses ? deflateEnd(&stream) : inflateEnd(&stream); };
  return Pump(stream, input, context, [&](bool is_last) {
    const int status = compresses ? deflate(&stream, is_last ? Z_FINISH : Z_NO_FLUSH)
                                  : inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) ThrowNotCompressed();
    return status == Z_STREAM_END;
  });
}

std::string WithBzip2(std::string_view input, bool compresses, Context& context) {
  Reservation tables;
  tables.Resize(size_t{8} << 20);
  bz_stream stream{};
  if ((compresses ? BZ2_bzCompressInit(&stream, 9, 0, 0) : BZ2_bzDecompressInit(&stream, 0, 0)) !=
      BZ_OK)
    throw std::bad_alloc();
  const absl::Cleanup end = [&] {
    compresses ? BZ2_bzCompressEnd(&stream) : BZ2_bzDecompressEnd(&stream);
  };
  return Pump(stream, input, context, [&](bool is_last) {
    const int status = compresses ? BZ2_bzCompress(&stream, is_last ? BZ_FINISH : BZ_RUN)
                                  : BZ2_bzDecompress(&stream);
    if (status < 0) ThrowNotCompressed();
    return status == BZ_STREAM_END;
  });
}

std::string Recoded(std::string_view input, const Config& config, bool compresses,
                    Context& context) {
  const size_t choice = Choose("compression", config.String("compression", "GZIP"),
                               {"GZIP", "DEFLATE", "BZIP2", "NONE"});
  if (choice < 2) return WithZlib(input, choice == 0, compresses, context);
  return choice == 2 ? WithBzip2(input, compresses, context) : std::string(input);
}

}  // namespace

Family Compression() {
  return {{
      {"apoc.util.md5(values: LIST): STRING", "The MD5 digest of the values' texts, joined.",
       HexDigest<EVP_md5>},
      {"apoc.util.sha1(values: LIST): STRING", "The SHA-1 digest of the values' texts, joined.",
       HexDigest<EVP_sha1>},
      {"apoc.util.sha256(values: LIST): STRING", "The SHA-256 digest of the values' texts, joined.",
       HexDigest<EVP_sha256>},
      {"apoc.util.sha384(values: LIST): STRING", "The SHA-384 digest of the values' texts, joined.",
       HexDigest<EVP_sha384>},
      {"apoc.util.sha512(values: LIST): STRING", "The SHA-512 digest of the values' texts, joined.",
       HexDigest<EVP_sha512>},
      {"apoc.util.compress(data: STRING, config: MAP = {}): BYTES", "A text, compressed.",
       [](Arguments in, Context& context) {
         const Config config(in[1]);
         return Datum::Bytes(Recoded(Encode(in[0].string(), config.String("charset", "UTF-8")),
                                     config, true, context));
       }},
      {"apoc.util.decompress(data: BYTES, config: MAP = {}): STRING", "The reverse of compress.",
       [](Arguments in, Context& context) {
         const Config config(in[1]);
         return Datum::String(Decode(Recoded(in[0].bytes(), config, false, context),
                                     config.String("charset", "UTF-8")));
       }},
  }};
}

}  // namespace nexus::cypher::apoc
