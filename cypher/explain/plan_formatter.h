// The parts of a plan, written much as in a query.
#pragma once

#include "cypher/logical/plan.h"

namespace nexus::cypher {

class PlanFormatter {
 public:
  explicit PlanFormatter(const logical::Tables& tables) : tables_(tables) {}

  std::string Variable(Slot slot) const;
  std::string Name(NameRef name) const;
  // ":A:B", or with "|" as the separator ":A|B".
  std::string Names(const std::vector<NameRef>& names, std::string_view separator) const;
  std::string Of(const Expr* expr) const;
  std::string Of(std::span<const Expr* const> exprs, std::string_view separator = ", ") const;
  // `times` goes after the types.
  std::string Of(const logical::Hop& hop, std::string_view times = {}) const;
  std::string Of(const logical::Repeat& repeat) const;

 private:
  std::string Operand(const Expr* expr) const;
  std::string Operation(const Expr& expr) const;
  std::string Entries(const Expr& expr) const;
  std::string Iteration(const Expr& expr) const;

  const logical::Tables& tables_;
};

template <typename Items, typename Text>
std::string JoinEach(const Items& items, std::string_view separator, Text text) {
  // A plan is for people, who read no more than this of a list.
  constexpr size_t kMaxBytes = 400;
  std::string joined;
  bool is_first = true;
  for (const auto& item : items) {
    if (!std::exchange(is_first, false)) joined += separator;
    if (joined.size() > kMaxBytes) return joined + "...";
    joined += text(item);
  }
  return joined;
}

}  // namespace nexus::cypher
