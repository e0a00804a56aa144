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
  if (holds_words() && from.holds_words() && (words_.empty() || kind_ == from.kind_)) {
    kind_ = from.kind_;
    const auto added = from.words().subspan(first, count);
    words_.insert(words_.end(), added.begin(), added.end());
    return;
  }
  for (size_t row = first; row < first + count; ++row) Append(from[row]);
}

void Column::Gather(const Column& from, std::span<const uint32_t> rows) {
  if (from.holds_words()) {
    uint64_t* out = ResetToWords(from.kind_, rows.size()).data();
    const uint64_t* words = from.words_.data();
    for (const uint32_t row : rows) *out++ = words[row];
    return;
  }
  Clear();
  for (const uint32_t row : rows) Append(from[row]);
}

void Column::Keep(std::span<const uint32_t> rows) {
  if (form_ == Form::kWords) KeepRows(words_, rows);
  if (form_ == Form::kDatums) KeepRows(datums_, rows);
}

}  // namespace nexus::cypher
