#include "client/cli/import/column_builder.h"

#include <fmt/format.h>

#include "base/text/number_text.h"

namespace nexus::cli {

void ColumnBuilder::AddFloat(double number) {
  if (Admit(Form::kFloats, sizeof number)) {
    column_.add_floats(number);
  } else {
    column_.add_values()->set_float_value(number);
  }
}

void ColumnBuilder::AddString(std::string_view text) {
  if (Admit(Form::kStrings, text.size() + 2)) {
    column_.add_strings()->assign(text);
  } else {
    column_.add_values()->mutable_string_value()->assign(text);
  }
}

void ColumnBuilder::Add(v1::Value value) {
  if (value.has_int_value()) return AddInteger(value.int_value());
  if (value.has_float_value()) return AddFloat(value.float_value());
  if (value.has_string_value()) return AddString(value.string_value());
  Admit(Form::kValues, value.ByteSizeLong() + 2);
  *column_.add_values() = std::move(value);
}

void ColumnBuilder::AddKey(std::string_view text) {
  if (form_ == Form::kInts) {
    if (const std::optional<int64_t> number = ParseCanonicalInteger(text)) {
      return AddInteger(*number);
    }
    for (const int64_t earlier : column_.ints()) column_.add_strings(fmt::to_string(earlier));
    column_.clear_ints();
    form_ = Form::kStrings;
  }
  AddString(text);
}

void ColumnBuilder::AddDigits(int64_t number) { AddString(fmt::format_int(number).c_str()); }

void ColumnBuilder::DropRow() {
  const bool numbered = !column_.rows().empty();
  if (numbered ? *column_.rows().rbegin() != position_.row : count_ <= position_.row) return;
  if (numbered) column_.mutable_rows()->RemoveLast();
  --count_;
  switch (form_) {
    case Form::kInts:
      return column_.mutable_ints()->RemoveLast();
    case Form::kFloats:
      return column_.mutable_floats()->RemoveLast();
    case Form::kStrings:
      return column_.mutable_strings()->RemoveLast();
    case Form::kValues:
      return column_.mutable_values()->RemoveLast();
  }
}

void ColumnBuilder::Finish() {
  if (count_ != position_.row) NumberEarlierRows();
}

void ColumnBuilder::Clear() {
  // A cleared string keeps its memory, so long ones at changing places would pile up.
  constexpr size_t kMaxKeptBytes = 256;
  for (std::string& text : *column_.mutable_strings()) {
    if (text.capacity() > kMaxKeptBytes) std::string().swap(text);
  }
  column_.clear_rows();
  column_.clear_ints();
  column_.clear_floats();
  column_.clear_strings();
  column_.clear_values();
  form_ = Form::kInts;
  count_ = 0;
}

void ColumnBuilder::ChangeForm(Form form) {
  if (count_ == 0) {
    form_ = form;
    return;
  }
  for (const int64_t number : column_.ints()) column_.add_values()->set_int_value(number);
  for (const double number : column_.floats()) column_.add_values()->set_float_value(number);
  for (std::string& text : *column_.mutable_strings()) {
    column_.add_values()->set_string_value(std::move(text));
  }
  column_.clear_ints();
  column_.clear_floats();
  column_.clear_strings();
  form_ = Form::kValues;
}

void ColumnBuilder::NumberEarlierRows() {
  if (!column_.rows().empty()) return;
  for (uint32_t row = 0; row < count_; ++row) column_.add_rows(row);
}

void ColumnBuilder::NumberRow() {
  NumberEarlierRows();
  column_.add_rows(position_.row);
}

}  // namespace nexus::cli
