// An expression whose names are resolved and whose types are checked.
#pragma once

#include <deque>
#include <span>

#include "cypher/functions/function.h"
#include "cypher/logical/slots.h"
#include "cypher/syntax/operator.h"

namespace nexus::cypher {

// An index into the statement's table of labels, types and keys.
using NameRef = uint32_t;

struct Expr;
using Exprs = std::vector<const Expr*>;

struct Expr {
  // With the operands of each. One in brackets is a null pointer where it is left out.
  enum class Form : uint8_t {
    kConstant,
    kParameter,  // `index` is its position among the statement's.
    kVariable,
    kProperty,    // owner; `index` is the key's NameRef.
    kIndex,       // owner, index
    kSlice,       // list, [from], [to]
    kOperation,   // All the operands of `op`.
    kArithmetic,  // Operands, with one of `operators` between each two.
    kIsTyped,
    kIsNormalized,  // value; `constant` is the form.
    kList,
    kMap,            // A value for each of `keys`.
    kMapProjection,  // owner, then a value for each of `keys`; a null pointer for `.*`.
    kCall,
    kCoalesce,
    kCase,           // WHEN and THEN in turn, then [ELSE]
    kLet,            // value, then an expression in which `slot` has that value
    kComprehension,  // list, [filter], [result]; `slot` has each element.
    kAll,            // list, filter; likewise.
    kAny,
    kNone,
    kSingle,
    kReduce,       // initial, list, step; `index` is the accumulator's slot.
    kHasLabel,     // owner; `index` is the label's NameRef, and the next one the type's.
    kHasAnyLabel,  // owner
    kHasAllOf,     // owner, names
    kHasAnyOf,     // owner, names
    kIsNode,       // False for null, and an error for any other kind.
    kDisjoint,     // Two relationships, or lists of them.
    kPath,         // The first node, then relationships, or lists of them.
    // For these, `index` is a position among the statement's subqueries.
    kExists,
    kCount,
    kCollect,
    kFirst,
  };

  bool is(Form wanted) const { return form == wanted; }
  bool is(Op wanted) const { return form == Form::kOperation && op == wanted; }
  bool IsVariable(Slot wanted) const { return is(Form::kVariable) && slot == wanted; }
  bool IsCallOf(std::string_view name) const { return is(Form::kCall) && function->name == name; }
  bool is_subquery() const { return form >= Form::kExists; }
  // Whether it has one value for a whole run of the statement.
  bool is_fixed() const { return uses.empty() && !is_volatile && !has_subquery; }
  const Expr& operator[](size_t operand) const { return *operands[operand]; }

  Form form{};
  Op op{};
  bool is_volatile = false;
  bool has_subquery = false;
  uint32_t offset = 0;
  Type type = types::kAny;
  Slot slot = kNoSlot;
  uint32_t index = 0;
  Exprs operands;
  Slots uses;  // The set of its free variables.
  Datum constant;
  std::vector<Op> operators;
  std::vector<std::string> keys;
  const Function* function = nullptr;
  std::shared_ptr<const TypeTest> type_test;
};

// Owns a statement's expressions, which never move or change their meaning.
class ExprArena {
 public:
  // Adds to it what follows from its operands: `uses`, `is_volatile` and `has_subquery`.
  const Expr* Add(Expr expr);

  const Expr* Constant(Datum value);
  const Expr* Variable(Slot slot, Type type);
  const Expr* Test(Expr::Form form, Exprs operands, uint32_t offset = 0);
  const Expr* Test(Op op, Exprs operands, uint32_t offset = 0);
  const Expr* Let(Slot slot, const Expr* value, const Expr* body);

  const Expr* Arithmetic(Op op, const Expr* left, const Expr* right, Type type);
  const Expr* Case(const Expr* when, const Expr* then, const Expr* otherwise);
  const Expr* Call(std::string_view function, Exprs arguments);

  // Gives the expression at that position another form with the same value, for all its users.
  void Replace(size_t position, const Expr& equivalent) { exprs_[position] = equivalent; }

  const std::deque<Expr, Charged<Expr>>& all() const { return exprs_; }

 private:
  std::deque<Expr, Charged<Expr>> exprs_;
};

// Adds the parts of an AND, or else the predicate itself.
void AddConjuncts(const Expr* predicate, Exprs& conjuncts);

}  // namespace nexus::cypher
