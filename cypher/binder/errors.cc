#include "cypher/binder/errors.h"

namespace nexus::cypher::bound {

Error AlreadyBound(const syntax::Name& name) {
  return SyntaxError(name.offset, "VariableAlreadyBound",
                     "The variable {} is already declared. Give this one another name.",
                     Quoted(name.text));
}

Error Misplaced(uint32_t offset, std::string_view message) {
  return SyntaxError(offset, "InvalidClauseComposition", "{}", message);
}

void RequireType(Type type, Type wanted, uint32_t offset, std::string_view user) {
  if (type.MayBe(wanted)) return;
  throw SyntaxError(offset, "InvalidArgumentType", "{} takes {}, but this is {}.", user,
                    TypeText(wanted), TypeText(type));
}

void RequireArgumentCount(std::string_view name, uint32_t offset, size_t given, size_t min,
                          size_t max) {
  if (given >= min && given <= max) return;
  const std::string wanted = min == max        ? fmt::format("{}", min)
                             : max == SIZE_MAX ? fmt::format("at least {}", min)
                                               : fmt::format("{} to {}", min, max);
  throw SyntaxError(offset, "InvalidNumberOfArguments", "{}() takes {} argument{}, not {}.", name,
                    wanted, min == 1 && (max == 1 || max == SIZE_MAX) ? "" : "s", given);
}

}  // namespace nexus::cypher::bound
