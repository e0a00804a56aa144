#include "formats/vectors/fvecs_reader.h"

#include <algorithm>
#include <cmath>

#include "formats/vectors/binary_input.h"

namespace nexus::formats {
namespace {

bool IsDimension(uint32_t number) { return number >= 1 && number <= kMaxFileDimensions; }

// An .ivecs file has the same layout, and an integer below 2^23 has the bits of a subnormal float.
bool HoldsIntegers(std::span<const float> vector) {
  return std::ranges::none_of(vector, [](float x) { return std::isnormal(x); }) &&
         std::ranges::any_of(vector, [](float x) { return std::fpclassify(x) == FP_SUBNORMAL; });
}

class FvecsReader final : public VectorReader {
 public:
  explicit FvecsReader(std::unique_ptr<ByteSource> source) : input_(std::move(source)) {
    facts_.dimensions = TakeDimension();
    if (!IsDimension(facts_.dimensions)) {
      throw BadData("row 0 claims {} dimensions.", facts_.dimensions);
    }
  }

  const VectorFileFacts& facts() const override { return facts_; }

  bool Next(VectorRow& row) override {
    if (row_ > 0) {
      if (input_.AtEnd()) return false;
      if (const uint32_t dimensions = TakeDimension(); dimensions != facts_.dimensions) {
        throw BadData(
            "row {} has {} dimensions, and row 0 has {}.{}", row_, dimensions, facts_.dimensions,
            IsDimension(dimensions) ? "" : " The file is damaged, or is not in the .fvecs format.");
      }
    }
    input_.TakeFloats(facts_.dimensions, "a vector", row.vector);
    if (HoldsIntegers(row.vector)) {
      throw BadData("row {} holds integers, as in an .ivecs file, and not floats.", row_);
    }
    row.row = row.id = row_++;
    row.metadata.clear();
    return true;
  }

 private:
  uint32_t TakeDimension() { return Load<uint32_t>(input_.Take(sizeof(uint32_t), "a vector")); }

  BinaryInput input_;
  VectorFileFacts facts_;
  uint64_t row_ = 0;
};

}  // namespace

bool MayBeFvecs(std::string_view head) {
  return head.size() >= sizeof(uint32_t) && IsDimension(Load<uint32_t>(head));
}

std::unique_ptr<VectorReader> ReadFvecs(std::unique_ptr<ByteSource> source) {
  return std::make_unique<FvecsReader>(std::move(source));
}

}  // namespace nexus::formats
