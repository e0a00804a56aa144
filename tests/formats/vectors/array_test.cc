// .npy and .fvecs. tests/client/cli/test_vector_files.py compares with NumPy itself.
#include <gtest/gtest.h>

#include <cmath>

#include "formats/compression/compression.h"
#include "formats/vectors/npy_header.h"
#include "formats/vectors/npy_reader.h"
#include "tests/formats/vectors/reading.h"

namespace nexus::formats {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string Npy(const std::string& dictionary, const std::string& data = "") {
  return "\x93NUMPY" + Pack(uint8_t{1}, uint8_t{0}, static_cast<uint16_t>(dictionary.size())) +
         dictionary + data;
}

std::string Array(std::string_view type, std::string_view shape, const std::string& data = "",
                  std::string_view fortran = "False") {
  return Npy(
      fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': {}, }}\n", type, fortran, shape),
      data);
}

TEST(Npy, EachRowIsAVectorWhoseIdIsItsNumber) {
  const FileContents contents = Read(Array("<f4", "(2, 2)", Pack(1.F, 2.F, 3.F, 4.F)));
  EXPECT_EQ(contents.vectors, (Vectors{{1, 2}, {3, 4}}));
  EXPECT_THAT(contents.ids, ElementsAre(0, 1));
}

TEST(Npy, OtherWritersSpellingsOfTheHeaderAreRead) {
  EXPECT_EQ(
      Read(Npy(R"({"shape":(1L,2L),"fortran_order":False,"descr":"u1"})", "\x01\xFF")).vectors,
      (Vectors{{1, 255}}));
}

TEST(Npy, HalfFloatsAreExact) {
  const std::string halves = Pack(uint16_t{0x0001}, uint16_t{0x3C00}, uint16_t{0xC100},
                                  uint16_t{0x7BFF}, uint16_t{0xFC00}, uint16_t{0x7E00});
  EXPECT_THAT(Read(Array("<f2", "(6,)", halves)).vectors,
              ElementsAre(ElementsAre(0x1p-24F, 1, -2.5F, 65504, -INFINITY, testing::IsNan())));
}

TEST(Npy, FortranOrderReadsTheSameInBlocksOfAnySize) {
  const std::string file =
      Array("|i1", "(5, 2)", "\x01\x02\x03\x04\x05\x0B\x0C\x0D\x0E\x0F", "True");
  for (size_t block_bytes = 1; block_bytes <= 12; ++block_bytes) {
    EXPECT_EQ(Drain(*ReadNpy(Opener(file), block_bytes)).vectors,
              (Vectors{{1, 11}, {2, 12}, {3, 13}, {4, 14}, {5, 15}}));
  }
}

TEST(Npy, AFileCutAtAnyByteIsRefused) {
  for (const char* fortran : {"False", "True"}) {
    const std::string file = Array("<f8", "(2, 2)", Pack(1.0, 2.0, 3.0, 4.0), fortran);
    for (size_t size = 0; size < file.size(); ++size) {
      EXPECT_THAT(RefusalOf(file.substr(0, size)),
                  HasSubstr(size < 6 ? "the file is" : "cut short"));
    }
  }
}

TEST(Npy, RefusalsNameTheCause) {
  const std::pair<std::string, const char*> cases[] = {
      {Array("<f4", "(1000000000000, 65536)", "data"), "cut short"},
      {Array("<f4", "(1000000000000, 65536)", "data", "True"), "cut short"},
      {Array("<f8", "(18446744073709551615, 2)"), "claims 18446744073709551615 rows"},
      {Array("<f4", "(1, 4294967297)"), "4294967297 dimensions"},
      {Array("<f4", "(99999999999999999999, 1)"), "malformed"},
      {Array("<f4", "(-1, 1)"), "malformed"},
      {Array("<f4", "(3, 0)"), "0 dimensions"},
      {Array("<f4", "()"), "shape ()"},
      {Array("<f4", "(1, 1, 1)"), "shape (1, 1, 1)"},
      {Array("<c8", "(1, 1)"), R"(dtype "<c8")"},
      {Array("", "(1, 1)"), R"(dtype "")"},
      {Array("<f8", "(2, 1)", Pack(1.0, 1e39)), "row 1 has a number that is too large"},
      {Array("<f4", "(1, 1)", Pack(1.F, 2.F)), "more bytes follow"},
      {Npy("{'descr': '<f4', 'shape': (1,)}"), R"(lacks "fortran_order")"},
      {Npy("{'shape': (1,), 'shape': (1,)}"), "twice"},
      {"\x93NUMPY" + Pack(uint16_t{4}), "version 4.0"},
      {"\x93NUMPY" + Pack(uint16_t{2}, UINT32_MAX), "4294967295 bytes"},
  };
  for (const auto& [file, cause] : cases) EXPECT_THAT(RefusalOf(file), HasSubstr(cause));
}

TEST(Npy, AWrittenHeaderEndsAtAMultipleOf64Bytes) {
  for (const uint64_t rows : {uint64_t{0}, UINT64_MAX}) {
    const std::string header = NpyHeaderForFloats(rows, 8192);
    EXPECT_EQ(header.size() % 64, 0);
    EXPECT_EQ(header, Npy(header.substr(10)));
    EXPECT_THAT(header, testing::EndsWith("\n"));
  }
}

TEST(Fvecs, AFileCutAnywhereButBetweenVectorsIsRefused) {
  const std::string file = Pack(2, 1.F, 2.F, 2, 3.F, 4.F);
  EXPECT_EQ(Read(file).vectors, (Vectors{{1, 2}, {3, 4}}));
  for (size_t size = 0; size < file.size(); ++size) {
    EXPECT_EQ(RefusalOf(file.substr(0, size)).empty(), size == 12) << size;
  }
}

TEST(Fvecs, RefusalsNameTheCause) {
  EXPECT_EQ(RefusalOf(Pack(1, 1.F, 2, 1.F, 2.F)), "row 1 has 2 dimensions, and row 0 has 1.");
  EXPECT_THAT(RefusalOf(Pack(1, 1.F, INT32_MAX)), HasSubstr("damaged"));
  EXPECT_THAT(RefusalOf(Pack(INT32_MAX, 1.F)), HasSubstr("is not an EdgeVec snapshot"));
  EXPECT_THAT(RefusalOf(Pack(3, 0, 17, 999'999)), HasSubstr(".ivecs"));
}

TEST(VectorFile, CompressionIsUndone) {
  const std::string file = Array("<i2", "(2, 1)", Pack(int16_t{-7}, int16_t{7}), "True");
  for (const Compression compression : {Compression::kGzip, Compression::kZstd}) {
    EXPECT_EQ(Read(Compressor::Create(compression)->Compress(file, true)).vectors,
              (Vectors{{-7}, {7}}));
  }
}

}  // namespace
}  // namespace nexus::formats
