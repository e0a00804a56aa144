#include "server/grpc/methods/batch_encoder.h"

#include <absl/container/inlined_vector.h>

#include "server/grpc/methods/result_encoder.h"
#include "server/service/query_run.h"

namespace nexus::rpc {
namespace {

static_assert(std::endian::native == std::endian::little);

// Some rows of one of a query's columns, on their way into a message.
class ColumnEncoder {
 public:
  ColumnEncoder(const cypher::Column& column, size_t first, size_t count, v1::ResultColumn& out)
      : column_(column), first_(first), out_(out) {
    if (column.holds_words() || column.is_constant()) count = 1;
    for (size_t row = 0; row < count && !is_general(); ++row) {
      const cypher::Kind kind = At(row).kind();
      if (kind == kNull) {
        has_nulls_ = true;
      } else {
        kind_ = kind_ == kNull || kind_ == kind ? kind : kList;
      }
    }
  }

  // Whether each value needs a message of its own.
  bool is_general() const {
    return kind_ != kInteger && kind_ != kFloat && kind_ != kBoolean && kind_ != kDate &&
           kind_ != kString && kind_ != kNull;
  }
  bool has_fixed_width() const { return !is_general() && kind_ != kString; }

  // What a row takes besides what Measure returns, at most.
  static constexpr uint64_t kFixedBytes = 9;

  // For each row in turn, unless the width is fixed. Past `max_bytes` the result is not exact.
  uint64_t Measure(size_t row, const cypher::Context& context, uint64_t max_bytes) {
    const cypher::Datum& value = At(row);
    if (!is_general()) return value.is_null() ? 0 : value.string().size();
    v1::ResultValue& encoded = *out_.mutable_values()->add_values();
    return EncodeResultValue(value, context, max_bytes, encoded) ? encoded.ByteSizeLong()
                                                                 : max_bytes + 1;
  }

  void Finish(size_t count) {
    if (is_general()) {
      auto& values = *out_.mutable_values()->mutable_values();
      if (std::cmp_greater(values.size(), count)) values.RemoveLast();
      return;
    }
    if (kind_ == kNull) return;
    if (has_nulls_) {
      Fill<uint8_t>(*out_.mutable_nulls(), count, [](const auto& it) { return it.is_null(); });
    }
    if (kind_ == kString) {
      std::string& text = *out_.mutable_strings();
      Fill<uint32_t>(*out_.mutable_string_lengths(), count, [&](const cypher::Datum& it) {
        const std::string_view own = it.is_null() ? "" : it.string();
        text += own;
        return own.size();
      });
    } else if (kind_ == kBoolean) {
      Fill<uint8_t>(*out_.mutable_booleans(), count, [](const auto& it) { return it.is_true(); });
    } else {
      FillWords(kind_ == kInteger ? *out_.mutable_integers()
                : kind_ == kFloat ? *out_.mutable_floats()
                                  : *out_.mutable_dates(),
                count);
    }
  }

 private:
  using enum cypher::Kind;

  const cypher::Datum& At(size_t row) { return column_.Peek(first_ + row, spare_); }

  template <typename Item>
  void Fill(std::string& bytes, size_t count, const auto& item_of) {
    bytes.resize(count * sizeof(Item));
    for (size_t row = 0; row < count; ++row) {
      const auto item = static_cast<Item>(item_of(At(row)));
      std::memcpy(&bytes[row * sizeof(Item)], &item, sizeof(Item));
    }
  }

  void FillWords(std::string& bytes, size_t count) {
    if (!column_.holds_words())
      return Fill<uint64_t>(bytes, count, [](const auto& it) { return it.word(); });
    bytes.assign(reinterpret_cast<const char*>(&column_.words()[first_]), count * sizeof(uint64_t));
  }

  const cypher::Column& column_;
  const size_t first_;
  v1::ResultColumn& out_;
  cypher::Datum spare_;
  cypher::Kind kind_ = kNull;  // Of those that are not null; a list if they differ.
  bool has_nulls_ = false;
};

}  // namespace

void EncodeBatch(const cypher::Query& query, size_t first, size_t count, uint64_t max_bytes,
                 v1::ResultBatch& out) {
  constexpr uint64_t kFrameBytes = 24;  // Of the batch, and of each column.
  const size_t width = query.column_names().size();
  absl::InlinedVector<ColumnEncoder, 8> columns;
  for (size_t i = 0; i < width; ++i)
    columns.emplace_back(query.column(i), first, count, *out.add_columns());

  // Plain values are little more than copied.
  const bool is_plain = std::ranges::none_of(columns, &ColumnEncoder::is_general);
  const uint64_t step_bytes = service::QueryRun::kStepBytes * (is_plain ? 8 : 1);
  size_t rows = 0;
  for (uint64_t bytes = (width + 1) * kFrameBytes; rows < count; ++rows) {
    if (rows > 0 && bytes >= step_bytes) break;
    bytes += width * ColumnEncoder::kFixedBytes;
    for (ColumnEncoder& column : columns) {
      if (!column.has_fixed_width() && bytes <= max_bytes)
        bytes += column.Measure(rows, query.context(), max_bytes - bytes);
    }
    if (bytes > max_bytes) break;
  }
  out.set_row_count(static_cast<uint32_t>(rows));
  for (ColumnEncoder& column : columns) column.Finish(rows);
}

}  // namespace nexus::rpc
