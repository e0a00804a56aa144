#pragma once

#include "cypher/syntax/token_reader.h"

namespace nexus::cypher::syntax {

// Recursive descent that never goes back, so its time is linear in the text. Throws kSyntaxError,
// and kLimitExceeded for nesting.
class Parser : public TokenReader {
 public:
  using TokenReader::TokenReader;

  Statement ParseStatement();

 private:
  using Form = Expr::Form;

  // parse_clauses.cc
  Name ParseUse();
  void SkipRepeatedUse();
  bool SeesClause() const;
  std::vector<Clause> ParseClauses();
  Clause::Body ParseClause();
  Match ParseMatch(bool optional);
  void SkipHints();
  Search ParseSearch();
  Projection ParseLet();
  Projection ParseProjection(bool is_return);
  void ParseOrderAndSlice(Projection& projection);
  Projection ParseYield();
  Merge ParseMerge();
  void ParseChanges(bool removes, Update& update);
  Delete ParseDelete(bool detach);
  Foreach ParseForeach();
  CallSubquery ParseCallSubquery(bool optional);
  Batching ParseBatching();
  CallProcedure ParseCallProcedure(bool optional);
  LoadCsv ParseLoadCsv();
  Expr ParseFilter();

  // parse_composition.cc
  Query ParseQuery();
  std::shared_ptr<const Query> ParseBracedQuery();
  Query ParseUnion();
  Composed ParseWhen();
  std::vector<Clause> ParseBranch();

  // parse_commands.cc
  bool SeesSchemaChange() const;
  SchemaChange ParseSchemaChange();
  Name ParseSchemaTarget(SchemaChange& change);
  void ParseLookupSubject(const Name& variable, const SchemaChange& change);
  void ParseSchemaKeys(const Name& variable, SchemaChange& change);
  void ParseRequirement(SchemaChange& change);
  Show ParseShow();
  void ParseShowTail(Show& show);
  TypeTest ParseType();
  TypeTest ParseOneType();

  // parse_administration.cc
  bool SeesAdministration() const;
  Administration ParseAdministration();
  void ParseCondition(bool creates, admin::Command& command);
  void ParseDatabaseCommand(Administration& parsed);
  void ParseDatabaseChanges(Administration& parsed);
  void ParseAliasCommand(Administration& parsed);
  void ParseUserCommand(Administration& parsed);
  void ParseUserChanges(Administration& parsed);
  void ParseRoleCommand(Administration& parsed);
  Expr ParseNameOperand(std::string_view what);
  Expr ParseNameOperands(std::string_view what);
  Expr ParseStringOperand(std::string_view what);
  // Each takes nothing unless it sees such a listing.
  bool AcceptServerListing(Show& show);
  bool AcceptPrivilegeListing(Show& show);
  bool SeesListedName() const;

  // parse_privileges.cc
  void ParseGrant(Administration& parsed);
  const admin::Action& ParseAction(std::vector<std::optional<std::string>>& keys);
  std::vector<std::optional<std::string>> ParseNamesOrAll(std::string_view what);
  std::vector<admin::Privilege> ParseSegments(const admin::Privilege& base, Administration& parsed);
  std::vector<admin::Privilege> ParseRulePattern(admin::Privilege base, Administration& parsed);
  admin::PropertyRule ParsePropertyRule(const Name& variable, Administration& parsed);

  // parse_patterns.cc
  std::vector<PathPattern> ParsePaths();
  PathPattern ParsePath(bool in_expression = false);
  std::optional<PathSelector> ParseSelector();
  std::vector<Element> ParseElements(bool in_expression);
  Element ParseNode();
  Element ParseGroup();
  Element ParseRelationship(bool in_expression);
  void ParseElementDetails(Element& element);
  Repetition ParseLength();
  std::optional<Repetition> ParseQuantifier();
  uint32_t ParseCount();
  bool SeesRelationship(size_t ahead) const;
  bool SeesPattern(size_t ahead) const;
  Expr ParseLabels();
  Expr ParseLabelConjunction();
  Expr ParseLabel();

  // parse_operators.cc
  Expr Make(Form form, uint32_t start, std::vector<Expr> operands = {});
  Expr MakeOperation(Op op, uint32_t start, std::vector<Expr> operands);
  Expr ParseExpression();
  Expr ParseLogic(Op op);
  Expr ParseNegation();
  std::optional<Op> AcceptComparison();
  Expr ParseComparisons();
  bool ParseTest(Expr& operand);
  bool ParseIs(Expr& operand);
  Expr ParseArithmetic(int level);
  Expr ParseSigned();
  Expr ParsePostfix(Expr owner);

  // parse_atoms.cc
  Expr ParseAtom();
  Expr ParseWord();
  Expr Literal(Datum value, uint32_t start);
  Expr ParseNumber(bool negative, uint32_t start);
  Expr ParseParameter();
  Expr ParseVariable();
  bool SeesComprehension(size_t closer) const;
  Expr ParseBracketed();
  Expr ParseIteration(Form form, uint32_t start, size_t closer);
  Expr ParsePatternComprehension(uint32_t start, size_t closer);
  Expr ParseBeforeBar(size_t closer);
  Expr ParseMap();
  Expr ParseMapProjection(Expr owner);
  Expr ParseCase();
  Expr ParseCaseTest();
  Expr ParseReduce();
  Name ParseDottedName(std::string_view what);
  Expr ParseCall();
  Expr ParseTrim(uint32_t start);
  Expr ParseSubquery(Form form);
  Expr WithQuery(Form form, uint32_t start, std::shared_ptr<const Query> query);

  Name database_;
  bool is_cypher_25_ = false;
  // The index of the `|` that ends a comprehension's filter, and so joins no labels.
  size_t reserved_bar_ = 0;
  // The height of the tallest expression since the innermost atom began.
  uint32_t tallest_ = 0;
};

template <typename... Parts>
std::vector<Expr> Operands(Parts... parts) {
  std::vector<Expr> operands;
  operands.reserve(sizeof...(parts));
  (operands.push_back(std::move(parts)), ...);
  return operands;
}

}  // namespace nexus::cypher::syntax
