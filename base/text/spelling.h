// For messages that suggest what a user meant to type.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace nexus {

struct EditCounts {
  size_t to_whole = 0;
  size_t to_any_prefix = 0;
};

// How many letters must be added, dropped, replaced or swapped to turn `typed` into `name`. The
// case of ASCII letters is ignored.
EditCounts CountEdits(std::string_view typed, std::string_view name);

// Finds the name that is most like a misspelt one, if any is like enough.
class NearestName {
 public:
  explicit NearestName(std::string_view typed) : typed_(typed) {}

  void Consider(std::string_view name);
  const std::optional<std::string>& best() const { return best_; }

 private:
  std::string_view typed_;
  std::optional<std::string> best_;
  size_t best_edits_ = 0;
};

}  // namespace nexus
