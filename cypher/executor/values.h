// Taking values apart, with the errors for those of the wrong kind.
#pragma once

#include "cypher/runtime/context.h"
#include "cypher/syntax/operator.h"
#include "cypher/value/column.h"

namespace nexus::cypher {

// Throws kTypeError unless it is null or of that type. `user` is what wants it.
void RequireKind(const Datum& value, Type wanted, std::string_view user,
                 std::string_view reason = "InvalidArgumentType");

// Where the index points in a list of that size, if anywhere. A negative one counts from the end.
std::optional<size_t> PositionOf(const Datum& index, int64_t size);
// `owner[index]`
Datum Subscript(const Datum& owner, const Datum& index, const Context& context);
// `list[from..to]`
Datum SliceOf(const Datum& list, const Datum& from, const Datum& to);

bool HasType(const Datum& value, const TypeTest& test);

// The names in a computed label or type: one string, or a list of them.
std::span<const Datum> NamesIn(const Datum& names);

// The elements of a list, nothing for null, and any other value alone.
std::span<const Datum> ElementsOf(const Datum& value);

// The first rows of a column that has only nodes, in whichever form. `scratch` may be made to hold
// them.
std::span<const NodeId> NodesIn(const Column& column, size_t rows, Buffer<NodeId>& scratch);

// Likewise for one that has only integers.
std::span<const int64_t> IntegersIn(const Column& column, size_t rows, Buffer<int64_t>& scratch);

// For an operator from kAdd to kConcatenate.
Datum Calculate(Op op, const Datum& left, const Datum& right);

// For an operator from kEqual to kGreaterOrEqual, or from kStartsWith to kContains.
std::optional<bool> Relate(Op op, const Datum& left, const Datum& right);

// Counts the work of reading it all.
inline void TickFor(const Datum& value, Context& context) { context.Tick(value.weight() / 64); }
// Counts the work of having made it.
inline void TickForNew(const Datum& value, Context& context) {
  if (!value.is_list_view()) TickFor(value, context);
}

}  // namespace nexus::cypher
