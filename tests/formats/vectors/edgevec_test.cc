// The files here are put together byte by byte. tests/edgevec compares with the crate itself.
#include <gtest/gtest.h>
#include <zlib.h>

#include <random>

#include "formats/vectors/edgevec_graph.h"
#include "formats/vectors/edgevec_writer.h"
#include "tests/formats/vectors/reading.h"

namespace nexus::formats {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Strings = std::vector<std::string>;

uint32_t Crc(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

// Changes a field of the header, and mends the header's checksum.
std::string With(std::string file, size_t offset, auto value) {
  file.replace(offset, sizeof(value), Pack(value));
  file.replace(44, 4, Pack(0));
  return file.replace(44, 4, Pack(Crc(file.substr(0, 64))));
}

std::string Section(uint8_t encoding, const std::string& body) {
  return "META" +
         Pack(uint16_t{1}, encoding, uint8_t{0}, static_cast<uint32_t>(body.size()), Crc(body)) +
         body;
}

// Of the vectors {1, 2}, {3, 4} and {5, 6}.
struct Snapshot {
  static constexpr size_t kSectionOffset = 64 + 24 + 48 + 16 + 1;

  std::array<uint64_t, 3> ids = {1, 2, 3};
  std::array<uint8_t, 3> marks = {};
  uint8_t tombstones = 0;
  uint32_t deleted = 0;
  std::string section;

  std::string Bytes() const {
    std::string data = Pack(1.F, 2.F, 3.F, 4.F, 5.F, 6.F);
    for (size_t i = 0; i < 3; ++i) data += Pack(ids[i], 0, uint16_t{16}, uint8_t{0}, marks[i]);
    data += std::string(16, '\0') + Pack(tombstones) + section;
    const uint16_t flags = section.empty() ? 0 : 4;
    const std::string header = "EVEC\0\4"s + Pack(flags, uint64_t{3}, uint64_t{88}, uint64_t{152},
                                                  uint64_t{0}, 2, 0, 12, 24, 0, deleted);
    return With(header + data, 56, Crc(data));
  }
};

std::string PostcardBody() {
  return "\5"
         "\1\1s\0\3\xC3\xA9!"
         "\1\1i\1\xD7\x04"
         "\3\1f\2\0\0\0\0\0\0\xE0\x3F"
         "\1\1b\3\1"
         "\3\1a\4\2\1x\0"s;
}

std::string JsonBody() {
  return R"({"data":{"1":{"b":{"type":"boolean","value":true},"i":{"type":"integer","value":-300},)"
         R"("s":{"type":"string","value":"é!"}},"3":{"a":{"type":"string_array","value":["x",""]},)"
         R"("f":{"type":"float","value":0.5}}}})";
}

MetadataById BodiesMetadata() {
  return {{1, {{"s", "é!"}, {"i", int64_t{-300}}, {"b", true}}},
          {3, {{"f", 0.5}, {"a", Strings{"x", ""}}}}};
}

Vectors AllVectors() { return {{1, 2}, {3, 4}, {5, 6}}; }

std::string Written(const EdgeVecContents& contents) {
  std::string file;
  WriteEdgeVec(contents, [&file](std::string_view bytes) { file += bytes; });
  return file;
}

TEST(EdgeVec, BothVersionsAreReadWithOrWithoutADataChecksum) {
  const std::string file = Snapshot().Bytes();
  for (const std::string& variant : {file, With(file, 5, uint8_t{3}), With(file, 56, 0)}) {
    const FileContents contents = Read(variant);
    EXPECT_EQ(contents.vectors, AllVectors());
    EXPECT_THAT(contents.ids, ElementsAre(1, 2, 3));
    EXPECT_THAT(contents.facts.warnings, IsEmpty());
  }
}

TEST(EdgeVec, ANodesMarkOrATombstoneDeletesAVector) {
  const FileContents contents =
      Read(Snapshot{.marks = {1, 0, 0}, .tombstones = 0b100, .deleted = 1}.Bytes());
  EXPECT_EQ(contents.vectors, (Vectors{{3, 4}}));
  EXPECT_EQ(contents.facts.deleted, 2);
  EXPECT_THAT(contents.facts.warnings, IsEmpty());
  EXPECT_THAT(Read(Snapshot{.deleted = 2}.Bytes()).facts.warnings,
              ElementsAre(HasSubstr("counts 2 deleted vectors, but 0 are marked")));
}

TEST(EdgeVec, AnIdIsAPositionUnlessTheIdsCannotBe) {
  EXPECT_EQ(Read(Snapshot{.ids = {3, 1, 2}, .marks = {1, 0, 0}}.Bytes()).vectors,
            (Vectors{{1, 2}, {3, 4}}));
  EXPECT_THAT(Read(Snapshot{.ids = {30, UINT64_MAX, 20}}.Bytes()).ids,
              ElementsAre(30, UINT64_MAX, 20));
}

TEST(EdgeVec, MetadataIsReadInEitherEncoding) {
  for (const std::string& section :
       {Section(1, PostcardBody()), Section(2, JsonBody()), Section(1, JsonBody())}) {
    const FileContents contents = Read(Snapshot{.section = section}.Bytes());
    EXPECT_EQ(contents.metadata, BodiesMetadata());
    EXPECT_THAT(contents.facts.metadata_keys, ElementsAre("a", "b", "f", "i", "s"));
  }
}

TEST(EdgeVec, MetadataOfNoVectorIsReported) {
  EXPECT_THAT(Read(Snapshot{.section = Section(1, "\1\x09\1b\3\1")}.Bytes()).facts.warnings,
              ElementsAre(HasSubstr("no vector has 1 of the ids")));
}

void ExpectVectorsAndAWarning(const std::string& file) {
  const FileContents contents = Read(file);
  EXPECT_EQ(contents.vectors, AllVectors());
  EXPECT_THAT(contents.metadata, IsEmpty());
  EXPECT_THAT(contents.facts.warnings, ElementsAre(HasSubstr("metadata section is damaged")));
}

TEST(EdgeVec, AFileCutAtAnyByteIsRefusedUnlessOnlyMetadataIsLost) {
  const std::string file = Snapshot{.section = Section(1, PostcardBody())}.Bytes();
  for (size_t size = 4; size < file.size(); ++size) {
    SCOPED_TRACE(size);
    if (size < Snapshot::kSectionOffset) {
      EXPECT_THAT(RefusalOf(file.substr(0, size)), HasSubstr("cut short"));
    } else {
      ExpectVectorsAndAWarning(file.substr(0, size));
    }
  }
}

TEST(EdgeVec, DamageAtAnyByteIsRefusedUnlessOnlyMetadataIsLost) {
  constexpr size_t kReservedByte = Snapshot::kSectionOffset + 7;
  const std::string file = Snapshot{.section = Section(2, JsonBody())}.Bytes();
  for (size_t offset = 0; offset < file.size(); ++offset) {
    SCOPED_TRACE(offset);
    std::string damaged = file;
    damaged[offset] ^= 0x10;
    if (offset < Snapshot::kSectionOffset) {
      EXPECT_NE(RefusalOf(damaged), "");
    } else if (offset != kReservedByte) {
      ExpectVectorsAndAWarning(damaged);
    }
  }
}

TEST(EdgeVec, DamagedMetadataDoesNotHideDamagedVectors) {
  std::string file = Snapshot{.section = Section(1, PostcardBody())}.Bytes();
  file[70] ^= 1;
  file.back() ^= 1;
  EXPECT_THAT(RefusalOf(file), HasSubstr("the vectors or the index are damaged"));
  file.resize(Snapshot::kSectionOffset);
  EXPECT_THAT(Read(file).facts.warnings, ElementsAre(HasSubstr("could not be checked")));
}

TEST(EdgeVec, MalformedMetadataWithARightChecksumIsAWarning) {
  const std::string huge = "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x7F";
  Strings sections = {Section(1, huge),
                      Section(1, "\1\1" + huge),
                      Section(1, "\1\1\1a\4" + huge),
                      Section(1, std::string(11, '\xFF')),
                      Section(1, "\1\1\1\xFF\3\1"),
                      Section(1, "\1\1\1b\3\2"),
                      Section(1, "\1\1\1b\5"),
                      Section(1, PostcardBody() + '!'),
                      Section(2, R"({"data":{"one":{}}})"),
                      Section(2, R"({"data":{"1":{"k":{"type":"integer","value":"7"}}}})"),
                      Section(2, R"({"data":{"1":{"k":{"type":"date","value":7}}}})"),
                      Section(3, JsonBody())};
  for (const auto& [encoding, body] : {std::pair{1, PostcardBody()}, {2, JsonBody()}}) {
    for (size_t size = 0; size < body.size(); ++size) {
      sections.push_back(Section(encoding, body.substr(0, size)));
    }
  }
  for (const std::string& section : sections) {
    ExpectVectorsAndAWarning(Snapshot{.section = section}.Bytes());
  }
}

TEST(EdgeVec, RefusalsNameTheCause) {
  const std::string file = Snapshot().Bytes();
  constexpr uint64_t kMany = UINT32_MAX;
  const std::pair<std::string, const char*> cases[] = {
      {With(file, 5, uint8_t{5}), "0.5, which is too new"},
      {With(file, 4, uint16_t{1}), "1.0, which is too new"},
      {With(file, 5, uint8_t{2}), "0.2, which is too old"},
      {With(file, 6, uint16_t{1}), "compressed"},
      {With(file, 6, uint16_t{2}), "quantised"},
      {With(file, 6, uint16_t{8}), "unknown flags"},
      {With(file, 8, UINT64_MAX), "claims 18446744073709551615 vectors"},
      {With(file, 8, kMany), "offsets do not fit"},
      {With(With(With(file, 8, kMany), 16, 64 + 8 * kMany), 24, UINT64_MAX), "cut short"},
      {With(file, 24, UINT64_MAX), "cut short"},
      {With(file, 24, uint64_t{100}), "offsets do not fit"},
      {With(file, 40, 0), "claims 0 dimensions"},
      {With(file, 40, UINT32_MAX), "claims 4294967295 dimensions"},
      {file + '\n', "more bytes follow"},
      {Snapshot{.ids = {1, 2, 1}}.Bytes(), "two vectors have the id 1"},
  };
  for (const auto& [bad, cause] : cases) EXPECT_THAT(RefusalOf(bad), HasSubstr(cause));
}

TEST(EdgeVecWriter, AMissingIdBecomesADeletedVector) {
  const std::string file = Written(
      {.dimensions = 2, .vectors = {5, 6, 1, 2}, .ids = {3, 1}, .metadata = BodiesMetadata()});
  const std::string padding(14, '\0');
  const std::string data = Pack(1.F, 2.F, 0.F, 0.F, 5.F, 6.F) + Pack(uint64_t{1}, 16, 16) +
                           Pack(uint64_t{2}, 0, 1 << 24) + Pack(uint64_t{3}, 0, 16) + "\1\0"s +
                           padding + "\1\2" + padding + '\2' + Section(2, JsonBody());
  const std::string header = "EVEC\0\4\4\0"s + Pack(uint64_t{3}, uint64_t{88}, uint64_t{168},
                                                    uint64_t{0}, 2, 0, 12, 24, 0, 1);
  EXPECT_EQ(file, With(header + data, 56, Crc(data)));
}

TEST(EdgeVecWriter, AwkwardMetadataReadsBackEqual) {
  const MetadataById metadata = {{1,
                                  {{"a \"key\"\n", "\\\0\x1F\x7F日本"s},
                                   {"least", INT64_MIN},
                                   {"whole", 1e15 + 1},
                                   {"tiny", 5e-324},
                                   {"huge", 1.7e308},
                                   {"none", Strings{}}}}};
  EXPECT_EQ(
      Read(Written({.dimensions = 1, .vectors = {1}, .ids = {1}, .metadata = metadata})).metadata,
      metadata);
}

TEST(EdgeVecWriter, NoVectorsMakeAFileThatKeepsItsDimension) {
  const FileContents contents = Read(Written({.dimensions = 5}));
  EXPECT_EQ(contents.facts.dimensions, 5);
  EXPECT_THAT(contents.vectors, IsEmpty());
}

TEST(EdgeVecWriter, TheGraphJoinsDistantClustersWithinItsLimits) {
  constexpr uint32_t kRows = 600;
  constexpr uint32_t kDimensions = 19;
  std::mt19937 random(1);
  std::vector<float> vectors;
  for (uint32_t i = 0; i < kRows * kDimensions; ++i) {
    const uint32_t cluster = i / kDimensions / 100;
    vectors.push_back(std::normal_distribution<float>(static_cast<float>(100 * cluster))(random));
  }
  const std::vector<edgevec::Layers> graph = edgevec::LinkVectors(vectors, kDimensions, {});
  std::set<uint32_t> reached = {kRows - 1};
  for (std::vector<uint32_t> open = {kRows - 1}; !open.empty();) {
    const edgevec::Layers& layers = graph[open.back()];
    open.pop_back();
    for (size_t layer = 0; layer < layers.size(); ++layer) {
      EXPECT_LE(layers[layer].size(), layer == 0 ? 24 : 12);
      for (const uint32_t neighbor : layers[layer]) EXPECT_GT(graph[neighbor].size(), layer);
    }
    for (const uint32_t neighbor : layers[0]) {
      if (reached.insert(neighbor).second) open.push_back(neighbor);
    }
  }
  EXPECT_EQ(reached.size(), kRows);
}

}  // namespace
}  // namespace nexus::formats
