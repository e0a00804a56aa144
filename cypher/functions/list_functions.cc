#include "cypher/functions/errors.h"
#include "cypher/functions/groups.h"
#include "cypher/functions/unicode.h"
#include "cypher/temporal/calendar.h"

namespace nexus::cypher {
namespace {

constexpr size_t kItemsPerTick = 16;
constexpr size_t kItemsPerCheck = 256;

Datum Range(Arguments in, Context& context) {
  using temporal::Wide;
  for (const Datum& argument : in) {
    if (argument.is(Kind::kInteger)) continue;
    throw Error(ErrorCode::kInvalidArgument, "range() takes integers, not a {}.",
                KindName(argument.kind()))
        .Because("InvalidArgumentType");
  }
  const int64_t step = in.size() > 2 ? in[2].integer() : 1;
  if (step == 0) throw OutOfRange("The step of range() cannot be 0.");
  const Wide distance = Wide{in[1].integer()} - in[0].integer();
  const Wide count = distance != 0 && (distance < 0) != (step < 0) ? 0 : distance / step + 1;
  MemoryBudget::Require(static_cast<size_t>(std::min<Wide>(count * sizeof(Datum), SIZE_MAX)));
  context.Tick(static_cast<uint64_t>(count) / kItemsPerTick);
  Items items(static_cast<size_t>(count));
  auto value = static_cast<uint64_t>(in[0].integer());
  for (size_t first = 0; first < items.size(); first += kItemsPerCheck) {
    context.Tick(kItemsPerCheck / kItemsPerTick);
    for (Datum& item :
         std::span(items).subspan(first, std::min(kItemsPerCheck, items.size() - first))) {
      item = Datum::OfWord(Kind::kInteger, std::exchange(value, value + step));
    }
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
       Size},
      {"isEmpty",
       {{"input", kString | kList | kMap}},
       kBoolean,
       "Predicate",
       "Whether a list, map or string has nothing in it.",
       IsEmpty},
      {"head", {{"list", kList}}, kAny, "Scalar", "The first item.", Head},
      {"last", {{"list", kList}}, kAny, "Scalar", "The last item.", Last},
      {"tail", {{"list", kList}}, kList, "List", "All items but the first.", Tail},
      {"reverse",
       {{"input", kString | kList}},
       kString | kList,
       "List",
       "A list or string backwards.",
       Reverse},
  };
}

}  // namespace nexus::cypher
