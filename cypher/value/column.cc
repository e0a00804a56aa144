#include "cypher/value/column.h"

namespace nexus::cypher {
namespace {

template <typename T>
void KeepRows(Buffer<T>& values, std::span<const uint32_t> rows) {
  for (size_t i = 0; i < rows.size(); ++i) values[i] = std::move(values[rows[i]]);
  values.resize(rows.size());
}

}  // namespace

void Column::AppendOther(Datum datum) {
  NEXUS_ASSERT(!is_constant());
  if (form_ == Form::kWords) {
    if (words_.empty() && Datum::IsWord(datum.kind())) {
      kind_ = datum.kind();
      words_.push_back(datum.word());
      return;
    }
    datums_.reserve(words_.size() + 1);
    for (const uint64_t word : words_) datums_.push_back(Datum::OfWord(kind_, word));
    words_.clear();
    form_ = Form::kDatums;
  }
  datums_.push_back(std::move(datum));
}

void Column::Append(const Column& from, size_t first, size_t count) {
  if (count == 0) return;
  if (holds_words() && from.holds_words() && (words_.empty() || kind_ == from.kind_)) {
    kind_ = from.kind_;
    const auto added = from.words().subspan(first, count);
    words_.insert(words_.end(), added.begin(), added.end());
    return;
  }
  if (form_ == Form::kDatums && from.form_ == Form::kDatums) {
    const auto added = from.datums().subspan(first, count);
    datums_.insert(datums_.end(), added.begin(), added.end());
    return;
  }
  for (size_t row = first; row < first + count; ++row) Append(from[row]);
}

void Column::MoveRows(Column& from, std::span<const uint32_t> rows) {
  constexpr size_t kAhead = 32;
  if (holds_words() && from.holds_words() && (words_.empty() || kind_ == from.kind_)) {
    if (rows.empty()) return;
    kind_ = from.kind_;
    words_.resize(words_.size() + rows.size());
    uint64_t* out = words_.data() + words_.size() - rows.size();
    for (size_t i = 0; i < rows.size(); ++i) {
      if (i + kAhead < rows.size()) from.PrefetchCell(rows[i + kAhead]);
      out[i] = from.words_[rows[i]];
    }
    return;
  }
  for (size_t i = 0; i < rows.size(); ++i) {
    if (from.form_ != Form::kDatums) {
      Append(from[rows[i]]);
      continue;
    }
    if (i + kAhead < rows.size()) from.PrefetchCell(rows[i + kAhead]);
    // Whoever gets it will read it, or free it.
    from.PrefetchValue(rows[i]);
    Append(std::move(from.datums_[rows[i]]));
  }
}

std::span<Datum> Column::ToDatums(size_t rows) {
  if (form_ == Form::kDatums) return datums_;
  datums_.resize(rows);
  for (size_t row = 0; row < rows; ++row) datums_[row] = (*this)[row];
  words_.clear();
  form_ = Form::kDatums;
  return datums_;
}

void Column::TakeAll(Column& from) {
  if (size() == 0) {
    std::swap(*this, from);
  } else if (form_ == Form::kDatums && from.form_ == Form::kDatums) {
    datums_.reserve(size() + from.size());
    std::ranges::move(from.datums_, std::back_inserter(datums_));
  } else {
    if (holds_words()) words_.reserve(size() + from.size());
    Append(from, 0, from.size());
  }
  from = {};
}

uint64_t Column::WeightOf(size_t count, size_t first) const {
  if (form_ != Form::kDatums) return count * sizeof(uint64_t);
  uint64_t weight = 0;
  for (const Datum& value : datums().subspan(first, count)) weight += value.weight();
  return weight;
}

void Column::Gather(const Column& from, std::span<const uint32_t> rows) {
  if (from.holds_words()) {
    uint64_t* out = ResetToWords(from.kind_, rows.size()).data();
    const uint64_t* words = from.words_.data();
    for (const uint32_t row : rows) *out++ = words[row];
    return;
  }
  if (from.is_constant() && Datum::IsWord(from.constant_.kind())) {
    std::ranges::fill(ResetToWords(from.constant_.kind(), rows.size()), from.constant_.word());
    return;
  }
  if (!rows.empty() && !Datum::IsWord(from[rows[0]].kind()) &&
      (from.is_constant() || from.size() == 1)) {
    return SetConstant(from[0]);
  }
  Clear();
  for (const uint32_t row : rows) Append(from[row]);
}

void Column::Keep(std::span<const uint32_t> rows) {
  if (form_ == Form::kWords) KeepRows(words_, rows);
  if (form_ == Form::kDatums) KeepRows(datums_, rows);
}

}  // namespace nexus::cypher
