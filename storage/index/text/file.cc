#include "storage/index/text/file.h"

#include <unicode/uvernum.h>

namespace nexus::text {
namespace {

struct Header {
  std::array<char, 4> magic = {'N', 'X', 'T', 'X'};
  uint16_t version = 2;
  uint16_t icu_version = U_ICU_VERSION_MAJOR_NUM;
  uint32_t doc_count = 0;
  uint16_t field_count = 0;
  uint16_t is_ranked = 0;
  uint64_t dictionary_bytes = 0;
  uint64_t postings_bytes = 0;
};
static_assert(sizeof(Header) == 32 && offsetof(Header, doc_count) == 8 &&
              offsetof(Header, dictionary_bytes) == 16);

template <typename Items>
std::string_view BytesOfAll(const Items& items) {
  return {reinterpret_cast<const char*>(items.data()), std::span(items).size_bytes()};
}

template <typename Items>
Items ReadAll(SectionReader& reader, uint64_t count, uint64_t& bytes_left) {
  if (count > bytes_left / sizeof(typename Items::value_type)) reader.Fail("a size is wrong");
  Items items(count, {});
  bytes_left -= std::span(items).size_bytes();
  reader.Read({reinterpret_cast<char*>(items.data()), std::span(items).size_bytes()});
  return items;
}

}  // namespace

uint64_t FileBytes(const Segment& segment) { return sizeof(Header) + segment.bytes(); }

uint32_t WriteSegment(const Segment& segment, File& file, const Cipher& cipher,
                      const AfterBlock& after_block) {
  const Documents& documents = segment.documents();
  SectionWriter writer(file, cipher, {0, segment.serial()}, after_block);
  writer.Write(BytesOf(Header{.doc_count = documents.size(),
                              .field_count = static_cast<uint16_t>(documents.field_count),
                              .is_ranked = documents.is_ranked,
                              .dictionary_bytes = segment.dictionary().size(),
                              .postings_bytes = segment.postings().size()}));
  writer.Write(BytesOfAll(documents.ids));
  writer.Write(BytesOfAll(documents.lengths));
  writer.Write(segment.dictionary());
  writer.Write(segment.postings());
  writer.Finish();
  return writer.EndSection();
}

SharedSegment ReadSegment(const File& file, const Cipher& cipher, const SavedSegment& saved,
                          std::string_view source) {
  SectionReader reader(file, cipher, {0, saved.serial}, saved.bytes, source, [](uint64_t) {});
  if (file.Size() != StoredBytes(saved.bytes, cipher)) reader.Fail("its size is wrong");
  const auto header = reader.Fixed<Header>();
  constexpr Header kOurs;
  if (header.magic != kOurs.magic) reader.Fail("it is no text index");
  if (header.version != kOurs.version || header.icu_version != kOurs.icu_version) {
    throw Error(ErrorCode::kDataDamaged, "{} was written by another version of Nexus or of ICU.",
                source);
  }
  uint64_t left = saved.bytes;
  Documents documents{header.is_ranked != 0, header.field_count};
  documents.ids = ReadAll<std::vector<uint64_t>>(reader, header.doc_count, left);
  documents.lengths =
      ReadAll<std::vector<uint32_t>>(reader, documents.size() * documents.field_count, left);
  auto dictionary = ReadAll<std::string>(reader, header.dictionary_bytes, left);
  auto postings = ReadAll<std::string>(reader, header.postings_bytes, left);
  reader.EndSection(saved.crc, "contents");
  return std::make_shared<Segment>(saved.serial, std::move(documents), std::move(dictionary),
                                   std::move(postings));
}

}  // namespace nexus::text
