#include "cypher/executor/values.h"

#include "cypher/functions/entity.h"
#include "cypher/functions/errors.h"
#include "cypher/functions/operators.h"
#include "cypher/functions/unicode.h"
#include "cypher/functions/whole_number.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {

void RequireKind(const Datum& value, Type wanted, std::string_view user, std::string_view reason) {
  if (wanted.Allows(value.kind())) return;
  if (value.is_virtual() && wanted.Allows(ShownKind(value))) {
    throw Error(ErrorCode::kTypeError, "{} takes a stored {}, but was given a virtual one.", user,
                KindName(ShownKind(value)));
  }
  throw Error(ErrorCode::kTypeError, "{} takes {}, but was given {}.", user, TypeText(wanted),
              KindName(value.kind()))
      .Because(reason);
}

std::optional<size_t> PositionOf(const Datum& index, int64_t size) {
  if (index.is_null()) return std::nullopt;
  RequireKind(index, types::kInteger, "An index into a list");
  const int64_t position = index.integer() + (index.integer() < 0 ? size : 0);
  return position >= 0 && position < size ? std::optional<size_t>(position) : std::nullopt;
}

Datum Subscript(const Datum& owner, const Datum& index, const Context& context) {
  if (owner.is_null() || index.is_null()) return {};
  RequireKind(owner, types::kList | types::kMap | types::kEntity, "[]");
  if (owner.is(Kind::kList)) {
    const std::optional<size_t> position = PositionOf(index, std::ssize(owner.list()));
    return position ? owner.list()[*position] : Datum();
  }
  RequireKind(index, types::kString, "A key", "MapElementAccessByNonString");
  if (!owner.is(Kind::kMap)) return context.Property(owner, index.string());
  const Datum* found = owner.Find(index.string());
  return found != nullptr ? *found : Datum();
}

Datum SliceOf(const Datum& list, const Datum& from, const Datum& to) {
  if (list.is_null() || from.is_null() || to.is_null()) return {};
  const std::span<const Datum> items = ElementsOf(list);
  const auto place_of = [&](const Datum& given) {
    const Datum index = WithWholeAsInteger(given, types::kInteger);
    RequireKind(index, types::kInteger, "An index into a list");
    const int64_t size = std::ssize(items);
    return std::clamp<int64_t>(index.integer() + (index.integer() < 0 ? size : 0), 0, size);
  };
  const int64_t first = place_of(from);
  const int64_t end = std::max(first, place_of(to));
  return list.is(Kind::kList) ? list.Sublist(first, end - first)
                              : Datum::List(Items(items.begin() + first, items.begin() + end));
}

bool HasType(const Datum& value, const TypeTest& test) {
  if (value.is_null()) return test.allows_null;
  if (test.others.Allows(ShownKind(value))) return true;
  return value.is(Kind::kList) && std::ranges::any_of(test.lists, [&](const TypeTest& element) {
           return std::ranges::all_of(value.list(),
                                      [&](const Datum& item) { return HasType(item, element); });
         });
}

std::span<const Datum> NamesIn(const Datum& names) {
  const std::span<const Datum> all = names.is_null() ? std::span(&names, 1) : ElementsOf(names);
  for (const Datum& name : all) {
    if (name.is(Kind::kString)) continue;
    throw WrongType("A computed label or type must be a STRING, or a list of them, not {}.",
                    KindName(name.kind()));
  }
  return all;
}

std::span<const Datum> ElementsOf(const Datum& value) {
  if (value.is(Kind::kList)) return value.list();
  return {&value, value.is_null() ? 0U : 1U};
}

std::span<const NodeId> NodesIn(const Column& column, size_t rows, Buffer<NodeId>& scratch) {
  if (column.HoldsWords(Kind::kNode)) return column.nodes().first(rows);
  scratch.resize(rows);
  for (size_t row = 0; row < rows; ++row) scratch[row] = column[row].node();
  return scratch;
}

Datum Calculate(Op op, const Datum& left, const Datum& right) {
  switch (op) {
    case Op::kAdd:
      return Add(left, right);
    case Op::kSubtract:
      return Subtract(left, right);
    case Op::kMultiply:
      return Multiply(left, right);
    case Op::kDivide:
      return Divide(left, right);
    case Op::kModulo:
      return Modulo(left, right);
    case Op::kPower:
      return Power(left, right);
    default:
      return Concatenate(left, right);
  }
}

std::span<const int64_t> IntegersIn(const Column& column, size_t rows, Buffer<int64_t>& scratch) {
  if (column.HoldsWords(Kind::kInteger))
    return {reinterpret_cast<const int64_t*>(column.words().data()), rows};
  scratch.resize(rows);
  for (size_t row = 0; row < rows; ++row) scratch[row] = column[row].integer();
  return scratch;
}

std::optional<bool> Relate(Op op, const Datum& left, const Datum& right) {
  if (op == Op::kEqual || op == Op::kNotEqual) {
    const std::optional<bool> equal = Equal(left, right);
    return equal ? std::optional(*equal == (op == Op::kEqual)) : std::nullopt;
  }
  if (op < Op::kIn) {
    const std::optional<std::partial_ordering> order = Compare(left, right);
    if (!order) return std::nullopt;
    return op == Op::kLess          ? *order < 0
           : op == Op::kLessOrEqual ? *order <= 0
           : op == Op::kGreater     ? *order > 0
                                    : *order >= 0;
  }
  if (!left.is(Kind::kString) || !right.is(Kind::kString)) return std::nullopt;
  if (op == Op::kStartsWith) return left.string().starts_with(right.string());
  if (op == Op::kEndsWith) return left.string().ends_with(right.string());
  return right.string().empty() || Search(left.string(), right.string()) != std::string_view::npos;
}

}  // namespace nexus::cypher
