#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace re2 {
class FilteredRE2;
}

namespace nexus::trigram {

// The pieces of text that a match cannot do without, but for their case. For `(read|write)_lock.*x`
// they are "read_lock" and "write_lock", and either will do.
class Literals {
 public:
  static Literals OfText(std::string_view text);
  // In RE2's syntax. A wrong one needs nothing.
  static Literals OfRegex(std::string_view pattern);

  Literals(Literals&&) noexcept;
  Literals& operator=(Literals&&) noexcept;
  ~Literals();

  // Those of a regular expression are in lower case.
  const std::vector<std::string>& all() const { return all_; }
  // Whether a text can match that has these, by their places in all(), and no others.
  bool Suffice(const std::vector<int>& present) const;
  // A few, the longer the better, of which every match has one. Empty if there are none.
  std::vector<std::string> ChooseCover() const;

 private:
  Literals();

  std::vector<std::string> all_;
  std::unique_ptr<re2::FilteredRE2> filter_;  // Without it, all are needed.
};

}  // namespace nexus::trigram
