#pragma once

#include <string_view>

#include "client/cli/import/column_type.h"
#include "client/cli/import/file_settings.h"

namespace nexus::cli {

// Finds the one type that holds every cell of a column with nothing lost, whatever their order.
// "007", "+1", and numbers with more digits than the type keeps make it a column of strings.
class TypeGuess {
 public:
  // A key is an integer or a string.
  TypeGuess(const FileSettings& settings, bool is_key);

  // Takes a trimmed cell that is not empty. Returns true if it is the one that rules out the last
  // type other than string.
  bool Observe(std::string_view text);

  ValueKind kind() const;
  // No further cell can change anything.
  bool settled() const { return candidates_ == 0 && sampled_ == kSampledCells; }
  // Strings, although half of the first cells look like numbers or dates.
  bool surprising() const { return candidates_ == 0 && lookalikes_ * 2 >= sampled_; }
  // Its first cells are the numbers by which a spreadsheet stores the days from 1927 to 2119.
  bool may_be_serial_dates() const {
    return kind() == ValueKind::kInteger && serial_dates_ == sampled_;
  }

 private:
  static constexpr int kSampledCells = 100;

  unsigned KindsOf(std::string_view text, unsigned wanted) const;

  const FileSettings& settings_;
  bool is_key_;
  unsigned candidates_;  // A bit for each ValueKind.
  bool has_digits_ = false;
  int sampled_ = 0;
  int lookalikes_ = 0;
  int serial_dates_ = 0;
};

}  // namespace nexus::cli
