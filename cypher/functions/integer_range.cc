#include "cypher/functions/integer_range.h"

#include "cypher/functions/errors.h"
#include "cypher/functions/whole_number.h"

namespace nexus::cypher {

IntegerRange::IntegerRange(std::span<const Datum> arguments) {
  using temporal::Wide;
  std::array<int64_t, 3> given = {0, 0, 1};
  for (size_t i = 0; i < arguments.size(); ++i) {
    const std::optional<int64_t> whole = WholeNumberOf(arguments[i]);
    if (!whole) {
      throw Error(ErrorCode::kInvalidArgument, "range() takes integers, not a {}.",
                  KindName(arguments[i].kind()))
          .Because("InvalidArgumentType");
    }
    given.at(i) = *whole;
  }
  const auto [first, last, step] = given;
  if (step == 0) throw OutOfRange("The step of range() cannot be 0.");
  const Wide distance = Wide{last} - first;
  const Wide size = distance != 0 && (distance < 0) != (step < 0) ? 0 : distance / step + 1;
  first_ = static_cast<uint64_t>(first);
  step_ = static_cast<uint64_t>(step);
  size_ = size;
}

int64_t IntegerRange::size() const {
  if (size_ <= INT64_MAX) return static_cast<int64_t>(size_);
  throw Error(ErrorCode::kLimitExceeded, "range() cannot give more than {} integers.", INT64_MAX);
}

}  // namespace nexus::cypher
