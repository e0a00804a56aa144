#include "cypher/functions/integer_range.h"

#include "cypher/functions/errors.h"

namespace nexus::cypher {

IntegerRange::IntegerRange(std::span<const Datum> arguments) {
  using temporal::Wide;
  for (const Datum& argument : arguments) {
    if (argument.is(Kind::kInteger)) continue;
    throw Error(ErrorCode::kInvalidArgument, "range() takes integers, not a {}.",
                KindName(argument.kind()))
        .Because("InvalidArgumentType");
  }
  const int64_t step = arguments.size() > 2 ? arguments[2].integer() : 1;
  if (step == 0) throw OutOfRange("The step of range() cannot be 0.");
  const Wide distance = Wide{arguments[1].integer()} - arguments[0].integer();
  const Wide size = distance != 0 && (distance < 0) != (step < 0) ? 0 : distance / step + 1;
  first_ = arguments[0].word();
  step_ = static_cast<uint64_t>(step);
  size_ = size;
}

int64_t IntegerRange::size() const {
  if (size_ <= INT64_MAX) return static_cast<int64_t>(size_);
  throw Error(ErrorCode::kLimitExceeded, "range() cannot give more than {} integers.", INT64_MAX);
}

}  // namespace nexus::cypher
