#include "cypher/functions/errors.h"
#include "cypher/functions/groups.h"
#include "cypher/functions/integer_range.h"
#include "cypher/functions/unicode.h"

namespace nexus::cypher {
namespace {

constexpr size_t kItemsPerTick = 16;
constexpr size_t kItemsPerCheck = 256;

Datum Range(Arguments in, Context& context) {
  const IntegerRange range(in);
  const auto count = static_cast<size_t>(range.size());
  MemoryBudget::Require(std::min(count, SIZE_MAX / sizeof(Datum)) * sizeof(Datum));
  context.Tick(count / kItemsPerTick);
  Items items(count);
  for (size_t first = 0; first < items.size(); first += kItemsPerCheck) {
    context.Tick(kItemsPerCheck / kItemsPerTick);
    for (size_t i = first; i < std::min(count, first + kItemsPerCheck); ++i) items[i] = range[i];
  }
  return Datum::List(std::move(items));
}

Datum Size(Arguments in, Context& context) {
  if (in[0].is(Kind::kList)) return Datum::Integer(std::ssize(in[0].list()));
  if (in[0].is(Kind::kBytes)) return Datum::Integer(std::ssize(in[0].bytes()));
  context.Tick(in[0].string().size() / 256);
  return Datum::Integer(static_cast<int64_t>(CountCharacters(in[0].string())));
}

Datum IsEmpty(Arguments in, Context&) {
  if (in[0].is(Kind::kList)) return Datum::Boolean(in[0].list().empty());
  return Datum::Boolean(in[0].is(Kind::kMap) ? in[0].map().empty() : in[0].string().empty());
}

Datum Head(Arguments in, Context&) { return in[0].list().empty() ? Datum() : in[0].list().front(); }
Datum Last(Arguments in, Context&) { return in[0].list().empty() ? Datum() : in[0].list().back(); }

Datum Tail(Arguments in, Context&) {
  return in[0].list().empty() ? in[0] : in[0].Sublist(1, in[0].list().size() - 1);
}

Datum Reverse(Arguments in, Context& context) {
  if (in[0].is(Kind::kList)) {
    context.Tick(in[0].list().size() / kItemsPerTick);
    return Datum::List(Items(in[0].list().rbegin(), in[0].list().rend()));
  }
  const std::string_view text = in[0].string();
  context.Tick(text.size() / kItemsPerTick);
  MemoryBudget::Require(text.size());
  std::string reversed;
  reversed.reserve(text.size());
  for (std::string_view rest = text; !rest.empty();) {
    const size_t end = rest.size();
    TakeLast(rest);
    reversed.append(text, rest.size(), end - rest.size());
  }
  return Datum::String(std::move(reversed));
}

}  // namespace

std::vector<Function> ListFunctions() {
  using namespace types;
  return {
      {"range",
       {{"start", kInteger}, {"end", kInteger}, {"step", kInteger, Parameter::kOptional}},
       Type::ListOf(kInteger),
       "List",
       "The integers from start to end, both included.",
       Range,
       Function::kChecksOwnArguments | Function::kSeesNulls},
      {"size",
       {{"input", kString | kList | kBytes}},
       kInteger,
       "Scalar",
       "The number of items in a list, or of Unicode code points in a string.",
       Size,
       Function::kCountsOwnWork},
      {"isEmpty",
       {{"input", kString | kList | kMap}},
       kBoolean,
       "Predicate",
       "Whether a list, map or string has nothing in it.",
       IsEmpty,
       Function::kCountsOwnWork},
      {"head",
       {{"list", kList}},
       kAny,
       "Scalar",
       "The first item.",
       Head,
       Function::kCountsOwnWork},
      {"last", {{"list", kList}}, kAny, "Scalar", "The last item.", Last, Function::kCountsOwnWork},
      {"tail",
       {{"list", kList}},
       kList,
       "List",
       "All items but the first.",
       Tail,
       Function::kCountsOwnWork},
      {"reverse",
       {{"input", kString | kList}},
       kString | kList,
       "List",
       "A list or string backwards.",
       Reverse},
  };
}

}  // namespace nexus::cypher
