#include "cypher/syntax/token_reader.h"

#include <absl/strings/match.h>

#include <algorithm>

namespace nexus::cypher::syntax {
namespace {

constexpr std::string_view kCommonKeywords[] = {
    "AND",    "AS",     "ASC",      "BY",      "CALL",     "CONSTRAINT", "CONTAINS",
    "CREATE", "DELETE", "DESC",     "DETACH",  "DISTINCT", "DROP",       "ELSE",
    "END",    "ENDS",   "EXPLAIN",  "FOREACH", "INDEX",    "LIMIT",      "MATCH",
    "MERGE",  "NOT",    "OPTIONAL", "ORDER",   "PROFILE",  "REMOVE",     "REQUIRE",
    "RETURN", "SET",    "SHOW",     "SKIP",    "STARTS",   "THEN",       "UNION",
    "UNIQUE", "UNWIND", "WHEN",     "WHERE",   "WITH",     "YIELD"};

// For habits from other languages, and from older Cypher.
constexpr std::pair<std::string_view, std::string_view> kAdvice[] = {
    {"SELECT", " Cypher reads with MATCH ... RETURN."},
    {"GROUP", " Cypher has no GROUP BY: the columns that do not aggregate are the groups."},
    {"HAVING", " Filter groups with WITH ... WHERE."},
    {"LIKE", " Use STARTS WITH, ENDS WITH, CONTAINS or =~."},
    {"ASSERT", " Write CREATE CONSTRAINT FOR ... REQUIRE ..."},
    {"=", " Equality is a single =, and a map is written {key: value}."},
    {"&", " Join conditions with AND."},
    {"!", " Negate with NOT."},
    {";", " Send one statement at a time."},
};

bool IsSameWord(std::string_view left, std::string_view right) {
  return absl::EqualsIgnoreCase({left.data(), left.size()}, {right.data(), right.size()});
}

std::string Advice(const Token& found, const Token* previous) {
  for (const auto& [text, advice] : kAdvice) {
    if (IsSameWord(found.text, text)) return std::string(advice);
  }
  for (const Token* token : {&found, previous}) {
    if (token == nullptr || token->kind != Token::Kind::kWord) continue;
    NearestName nearest(token->text);
    for (const std::string_view keyword : kCommonKeywords) nearest.Consider(keyword);
    if (nearest.best() && !IsSameWord(*nearest.best(), token->text)) {
      return Suggestion(nearest);
    }
  }
  return "";
}

}  // namespace

void TokenReader::CheckDepth(uint32_t depth) const {
  if (depth <= max_nesting_depth_) return;
  throw Error(ErrorCode::kLimitExceeded,
              "The query is nested more than {} deep, which is max_nesting_depth.",
              max_nesting_depth_)
      .At({offset()});
}

const Token& TokenReader::Take() {
  const Token& token = Peek();
  if (token.kind != Token::Kind::kEnd) ++index_;
  return token;
}

uint32_t TokenReader::previous_end() const {
  return index_ == 0 ? 0 : tokens_[index_ - 1].offset + tokens_[index_ - 1].text.size();
}

bool TokenReader::Sees(std::string_view wanted, size_t ahead) const {
  const std::string_view text = Peek(ahead).text;
  return text.size() == wanted.size() && (text[0] | 0x20) == (wanted[0] | 0x20) &&
         IsSameWord(text, wanted);
}

bool TokenReader::SeesAny(std::initializer_list<std::string_view> choices, size_t ahead) const {
  return std::ranges::any_of(choices, [&](std::string_view choice) { return Sees(choice, ahead); });
}

bool TokenReader::SeesName(size_t ahead) const {
  return Peek(ahead).kind == Token::Kind::kWord || Peek(ahead).kind == Token::Kind::kQuotedName;
}

bool TokenReader::Accept(std::string_view wanted) {
  if (!Sees(wanted)) return false;
  ++index_;
  return true;
}

bool TokenReader::AcceptAll(std::initializer_list<std::string_view> sequence) {
  size_t ahead = 0;
  for (const std::string_view wanted : sequence) {
    if (!Sees(wanted, ahead++)) return false;
  }
  index_ += ahead;
  return true;
}

void TokenReader::Expect(std::string_view wanted) {
  if (!Accept(wanted)) Unexpected(Quoted(wanted));
}

Name TokenReader::ExpectName(std::string_view what) {
  if (!SeesName()) Unexpected(what);
  const Token& token = Take();
  return {TextOf(token), token.offset};
}

void TokenReader::Unexpected(std::string_view what) const {
  const Token& found = Peek();
  if (found.kind == Token::Kind::kEnd) {
    throw SyntaxError(previous_end(), "UnexpectedSyntax", "Expected {}, but the query ends here.",
                      what);
  }
  throw SyntaxError(found.offset, "UnexpectedSyntax", "Expected {}, but found {}.{}", what,
                    Quoted(found.text), Advice(found, index_ > 0 ? &tokens_[index_ - 1] : nullptr));
}

}  // namespace nexus::cypher::syntax
