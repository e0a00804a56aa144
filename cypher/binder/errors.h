// The errors that the binding of several clauses can report.
#pragma once

#include "cypher/syntax/diagnostics.h"
#include "cypher/syntax/tree.h"
#include "cypher/value/type.h"

namespace nexus::cypher::bound {

Error AlreadyBound(const syntax::Name& name);

// For a clause that cannot stand where it does.
Error Misplaced(uint32_t offset, std::string_view message);

// Throws unless a value of that type could be of the wanted one. The message names `user` as the
// operator, function or clause that needs the value.
void RequireType(Type type, Type wanted, uint32_t offset, std::string_view user);

// `max` is SIZE_MAX if there is no upper limit.
void RequireArgumentCount(std::string_view name, uint32_t offset, size_t given, size_t min,
                          size_t max);

}  // namespace nexus::cypher::bound
