#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "nexus/v1/import.pb.h"

namespace nexus::cli {

// Where a batch has got to. Its columns share it.
struct BatchPosition {
  uint32_t row = 0;
  size_t bytes = 0;  // Roughly, on the wire.
};

// Adds the current row's value to a Column: in a packed list while all have one type, and with no
// row numbers while every row has one. It reuses its memory from batch to batch.
class ColumnBuilder {
 public:
  ColumnBuilder(v1::Column& column, BatchPosition& position)
      : column_(column), position_(position) {}

  void AddInteger(int64_t number) {
    if (Admit(Form::kInts, kIntegerBytes)) {
      column_.add_ints(number);
    } else {
      column_.add_values()->set_int_value(number);
    }
  }
  void AddFloat(double number);
  void AddString(std::string_view text);
  void Add(v1::Value value);

  // For a key that is not stored, of which "7" and 7 are the same.
  void AddKey(std::string_view text);
  void AddKey(int64_t number) { form_ == Form::kInts ? AddInteger(number) : AddDigits(number); }

  // Takes back the current row's value, if it has one.
  void DropRow();
  // Call before the column is sent, and Clear after.
  void Finish();
  void Clear();

 private:
  enum class Form : uint8_t { kInts, kFloats, kStrings, kValues };
  static constexpr size_t kIntegerBytes = 5;

  // Counts a value in, and returns whether the list of that form takes it; otherwise `values` does.
  bool Admit(Form form, size_t bytes) {
    if (form != form_) ChangeForm(form);
    if (count_ != position_.row || !column_.rows().empty()) NumberRow();
    ++count_;
    position_.bytes += bytes;
    return form == form_;
  }
  void AddDigits(int64_t number);
  void ChangeForm(Form form);
  void NumberEarlierRows();
  void NumberRow();

  v1::Column& column_;
  BatchPosition& position_;
  Form form_ = Form::kInts;
  uint32_t count_ = 0;
};

}  // namespace nexus::cli
