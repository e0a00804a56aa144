#pragma once

#include <span>

#include "cypher/value/datum.h"

namespace nexus::cypher {

// One variable's values in a batch of rows. While they are all of one kind that fits a word, and
// none is null, it holds bare words; otherwise Datums. It can also stand for one value in every
// row.
class Column {
 public:
  Datum operator[](size_t row) const {
    if (form_ == Form::kWords) return Datum::OfWord(kind_, words_[row]);
    return form_ == Form::kDatums ? datums_[row] : constant_;
  }

  // Likewise without sharing the value; `scratch` may be made to hold it.
  const Datum& Peek(size_t row, Datum& scratch) const {
    if (form_ == Form::kWords) return scratch = Datum::OfWord(kind_, words_[row]);
    return form_ == Form::kDatums ? datums_[row] : constant_;
  }

  // Unless it is constant. The second reads what the first has prefetched.
  [[gnu::always_inline]] void PrefetchCell(size_t row) const {
    holds_words() ? __builtin_prefetch(&words_[row]) : __builtin_prefetch(&datums_[row]);
  }
  [[gnu::always_inline]] void PrefetchValue(size_t row) const {
    if (form_ == Form::kDatums) datums_[row].Prefetch();
  }

  bool HoldsWords(Kind kind) const { return form_ == Form::kWords && kind_ == kind; }
  bool holds_words() const { return form_ == Form::kWords; }
  // While it holds words.
  Kind word_kind() const { return kind_; }
  std::span<const uint64_t> words() const { return words_; }
  std::span<const NodeId> nodes() const {
    return {reinterpret_cast<const NodeId*>(words_.data()), words_.size()};
  }

  // Empty unless it holds Datums.
  std::span<const Datum> datums() const {
    return form_ == Form::kDatums ? std::span(datums_) : std::span<const Datum>();
  }

  bool is_constant() const { return form_ == Form::kConstant; }
  // Unless it is constant.
  size_t size() const { return form_ == Form::kWords ? words_.size() : datums_.size(); }

  // About how many bytes those rows would take with nothing shared.
  uint64_t WeightOf(size_t count, size_t first = 0) const;

  void Clear() {
    form_ = Form::kWords;
    words_.clear();
    datums_.clear();
  }
  // Gives it that many rows, for the caller to fill.
  std::span<uint64_t> ResetToWords(Kind kind, size_t rows) {
    form_ = Form::kWords;
    kind_ = kind;
    datums_.clear();
    words_.resize(rows);
    return words_;
  }
  std::span<Datum> ResetToDatums(size_t rows) {
    form_ = Form::kDatums;
    words_.clear();
    datums_.resize(rows);
    return datums_;
  }
  // Makes it hold Datums, so that they can be changed.
  std::span<Datum> ToDatums(size_t rows);
  // While it holds words.
  void KeepFirst(size_t rows) { words_.resize(rows); }

  void Append(Datum datum) {
    if (form_ == Form::kWords && kind_ == datum.kind()) {
      words_.push_back(datum.word());
    } else if (form_ == Form::kDatums) {
      datums_.push_back(std::move(datum));
    } else {
      AppendOther(std::move(datum));
    }
  }
  void Append(const Column& from, size_t first, size_t count);
  // Moves in all the rows of another column, which is not constant.
  void TakeAll(Column& from);
  // Becomes those rows of another column. It may become constant.
  void Gather(const Column& from, std::span<const uint32_t> rows);
  // Adds those rows of another column, which may be left with nulls in their place.
  void MoveRows(Column& from, std::span<const uint32_t> rows);
  // Keeps only those rows, which ascend.
  void Keep(std::span<const uint32_t> rows);

  void SetConstant(Datum datum) {
    form_ = Form::kConstant;
    constant_ = std::move(datum);
  }

  // Makes a column stand for one of its rows until it is unpinned.
  enum class Form : uint8_t { kWords, kDatums, kConstant };
  Form Pin(size_t row) {
    const Form before = form_;
    if (before != Form::kConstant) SetConstant((*this)[row]);
    return before;
  }
  void Unpin(Form before) { form_ = before; }

 private:
  void AppendOther(Datum datum);

  Form form_ = Form::kWords;
  Kind kind_ = Kind::kInteger;
  Buffer<uint64_t> words_;
  Items datums_;
  Datum constant_;
};

}  // namespace nexus::cypher
