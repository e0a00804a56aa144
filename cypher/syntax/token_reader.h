#pragma once

#include <initializer_list>

#include "cypher/syntax/diagnostics.h"
#include "cypher/syntax/lexer.h"
#include "cypher/syntax/tree.h"

namespace nexus::cypher::syntax {

// The parser's place in the text. No word is reserved: a keyword is one only where one may stand.
class TokenReader {
 public:
  TokenReader(std::string_view text, uint32_t max_nesting_depth)
      : text_(text), tokens_(Tokenize(text)), max_nesting_depth_(max_nesting_depth) {}

 protected:
  // One more level of nesting, for as long as it lives.
  class Nested {
   public:
    explicit Nested(TokenReader& reader) : reader_(reader) { reader.CheckDepth(++reader.depth_); }
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;
    ~Nested() { --reader_.depth_; }

   private:
    TokenReader& reader_;
  };
  void CheckDepth(uint32_t depth) const;

  size_t index() const { return index_; }
  const Token& Peek(size_t ahead = 0) const {
    return tokens_[std::min(index_ + ahead, tokens_.size() - 1)];
  }
  // How far ahead the token is that follows the bracketed part at `ahead`.
  size_t Past(size_t ahead) const { return Peek(ahead).closer + 1 - index_; }
  const Token& Take();
  uint32_t offset() const { return Peek().offset; }
  uint32_t previous_end() const;
  std::string_view TextSince(uint32_t start) const {
    return text_.substr(start, previous_end() - start);
  }

  // `wanted` is a symbol, or a keyword in capitals.
  bool Sees(std::string_view wanted, size_t ahead = 0) const;
  bool SeesAny(std::initializer_list<std::string_view> choices, size_t ahead = 0) const;
  bool SeesName(size_t ahead = 0) const;
  bool Accept(std::string_view wanted);
  // All of them in turn, or none.
  bool AcceptAll(std::initializer_list<std::string_view> sequence);
  void Expect(std::string_view wanted);
  Name ExpectName(std::string_view what);

  // "Expected `what`, but found ...", with the keyword that may have been meant.
  [[noreturn]] void Unexpected(std::string_view what) const;

 private:
  std::string_view text_;
  Buffer<Token> tokens_;
  uint32_t max_nesting_depth_;
  size_t index_ = 0;
  uint32_t depth_ = 0;
};

}  // namespace nexus::cypher::syntax
