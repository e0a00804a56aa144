#include "formats/vectors/npy_reader.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "base/text/printable.h"
#include "formats/vectors/npy_header.h"

namespace nexus::formats {
namespace {

constexpr std::string_view kArrayPart = "the array";

// IEEE 754 binary16.
struct Half {
  uint16_t bits;

  explicit operator double() const {
    const int exponent = (bits >> 10) & 0x1F;
    const int fraction = bits & 0x3FF;
    const double sign = (bits & 0x8000) != 0 ? -1 : 1;
    if (exponent == 0x1F) return fraction == 0 ? sign * HUGE_VAL : std::nan("");
    return sign * (exponent == 0 ? std::ldexp(fraction, -24)
                                 : std::ldexp(fraction + 0x400, exponent - 25));
  }
};

// Fills `vector` from elements that lie `stride` bytes apart. False if a float cannot hold one.
template <typename Element>
bool Convert(const char* first, size_t stride, bool big_endian, std::span<float> vector) {
  for (size_t i = 0; i < vector.size(); ++i) {
    std::array<char, sizeof(Element)> bytes;
    std::memcpy(bytes.data(), first + i * stride, bytes.size());
    if (big_endian) std::ranges::reverse(bytes);
    const auto number = static_cast<double>(std::bit_cast<Element>(bytes));
    if (std::abs(number) > std::numeric_limits<float>::max() && !std::isinf(number)) return false;
    vector[i] = static_cast<float>(number);
  }
  return true;
}

struct ElementType {
  std::string_view code;
  size_t bytes;
  decltype(&Convert<float>) convert;
};

template <typename Element>
constexpr ElementType TypeCalled(std::string_view code) {
  return {code, sizeof(Element), Convert<Element>};
}

constexpr ElementType kElementTypes[] = {
    TypeCalled<Half>("f2"),     TypeCalled<float>("f4"),    TypeCalled<double>("f8"),
    TypeCalled<int8_t>("i1"),   TypeCalled<int16_t>("i2"),  TypeCalled<int32_t>("i4"),
    TypeCalled<int64_t>("i8"),  TypeCalled<uint8_t>("u1"),  TypeCalled<uint16_t>("u2"),
    TypeCalled<uint32_t>("u4"), TypeCalled<uint64_t>("u8"),
};

ElementType ElementTypeOf(std::string_view type) {
  const std::string_view code = type.substr(type.find_first_of("<>|=") == 0 ? 1 : 0);
  const auto* found = std::ranges::find(kElementTypes, code, &ElementType::code);
  if (found != std::end(kElementTypes)) return *found;
  if (code.starts_with('O')) {
    throw BadData("the array holds pickled Python objects. Save numpy.stack(array) instead.");
  }
  throw BadData(
      "the array has the dtype {}, and vectors need float16, float32, float64 or integers. "
      "Convert it with astype('float32').",
      QuotedExcerpt(type));
}

class NpyReader final : public VectorReader {
 public:
  NpyReader(OpenSource open, size_t block_bytes)
      : open_(std::move(open)),
        input_(open_()),
        header_(TakeNpyHeader(input_)),
        type_(ElementTypeOf(header_.type)) {
    const std::vector<uint64_t>& shape = header_.shape;
    if (shape.empty() || shape.size() > 2) {
      throw BadData("the array has the shape ({}), and must have (vectors, dimensions).",
                    fmt::join(shape, ", "));
    }
    if (shape.back() == 0 || shape.back() > kMaxFileDimensions) {
      throw BadData("the array has the shape ({}), which gives a vector {} dimensions.",
                    fmt::join(shape, ", "), shape.back());
    }
    facts_.dimensions = shape.back();
    rows_ = shape.size() == 2 ? shape.front() : 1;
    if (rows_ > UINT64_MAX / row_bytes()) throw BadData("the array claims {} rows.", rows_);
    facts_.rows = rows_;
    max_block_rows_ = std::max<size_t>(1, block_bytes / row_bytes());
  }

  const VectorFileFacts& facts() const override { return facts_; }

  bool Next(VectorRow& row) override {
    if (row_ == rows_) {
      if (input_.AtEnd()) return false;
      throw BadData("more bytes follow the array's {} rows. Save each array to a file of its own.",
                    rows_);
    }
    const char* first = nullptr;
    size_t stride = type_.bytes;
    if (header_.fortran_order) {
      if (row_ % max_block_rows_ == 0) ReadBlock();
      first = block_.data() + (row_ % max_block_rows_) * type_.bytes;
      stride = block_.size() / facts_.dimensions;
    } else {
      first = input_.Take(row_bytes(), kArrayPart).data();
    }
    row.vector.resize(facts_.dimensions);
    if (!type_.convert(first, stride, header_.type.starts_with('>'), row.vector)) {
      throw BadData("row {} has a number that is too large for a 32-bit float.", row_);
    }
    row.row = row.id = row_++;
    row.metadata.clear();
    return true;
  }

 private:
  size_t row_bytes() const { return facts_.dimensions * type_.bytes; }

  // Gathers each column's part of the next rows.
  void ReadBlock() {
    if (row_ > 0) {
      input_ = BinaryInput(open_());
      TakeNpyHeader(input_);
    }
    const uint64_t block_rows = std::min(max_block_rows_, rows_ - row_);
    block_.clear();
    for (uint32_t column = 0; column < facts_.dimensions; ++column) {
      input_.Skip(row_ * type_.bytes, kArrayPart);
      block_ += input_.Take(block_rows * type_.bytes, kArrayPart);
      input_.Skip((rows_ - row_ - block_rows) * type_.bytes, kArrayPart);
    }
  }

  OpenSource open_;
  BinaryInput input_;
  NpyHeader header_;
  ElementType type_;
  VectorFileFacts facts_;
  uint64_t rows_ = 0;
  uint64_t row_ = 0;
  uint64_t max_block_rows_ = 0;
  std::string block_;
};

}  // namespace

std::unique_ptr<VectorReader> ReadNpy(OpenSource open, size_t block_bytes) {
  return std::make_unique<NpyReader>(std::move(open), block_bytes);
}

}  // namespace nexus::formats
