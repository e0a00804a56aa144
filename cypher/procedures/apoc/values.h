// Plain values, as APOC's families read and build them.
#pragma once

#include <set>
#include <string>
#include <unordered_map>

#include "cypher/functions/errors.h"
#include "cypher/procedures/apoc/entry.h"
#include "cypher/procedures/rows.h"
#include "cypher/value/compare.h"

namespace nexus::cypher::apoc {

// For a text that may grow far beyond the arguments that it is made from.
using Text = std::basic_string<char, std::char_traits<char>, Charged<char>>;
template <typename Key>
using ChargedSet = std::set<Key, std::less<>, Charged<Key>>;

struct InCypherOrder {
  bool operator()(const Datum& left, const Datum& right) const { return Order(left, right) < 0; }
};

// A null has none.
Arguments ItemsOf(const Datum& list);
const Entries& EntriesOf(const Datum& map);
// Anything else is a list of one. It points into `value`.
Arguments AsItems(const Datum& value);
// Null if the map, which may be null itself, has no such key.
const Datum& ValueAt(const Datum& map, std::string_view key);
// Of an element of a list, which may be null though its type is declared.
const Datum& NotNull(const Datum& item);

inline Datum ListOf(Arguments items) { return Datum::List({items.begin(), items.end()}); }
inline Datum Count(uint64_t count) { return Datum::Integer(static_cast<int64_t>(count)); }
inline Datum StringOf(const Text& text) { return Datum::String(std::string_view(text)); }
// As Java casts a number to a long: toward zero, and no further than the limits.
int64_t Truncated(const Datum& number);
// Throws unless `count` things of that size fit the query's memory.
void RequireRoom(int64_t count, size_t bytes_each);

// A row for each.
RowSource SourceOfEach(Arguments values);

// The distinct values of lists in the order of their first appearance, and how often each came.
class Tally {
 public:
  Tally() = default;
  explicit Tally(Arguments values) {
    for (const Datum& value : values) Add(value);
  }

  // Returns how often it has now come.
  int64_t Add(const Datum& value);
  int64_t CountOf(const Datum& value) const;
  bool Has(const Datum& value) const { return counts_.contains(value); }
  const Items& values() const { return values_; }

 private:
  std::unordered_map<Datum, int64_t, DatumHash, DatumEquivalence,
                     Charged<std::pair<const Datum, int64_t>>>
      counts_;
  Items values_;
};

// A map of options, read as leniently as APOC does: unknown keys are ignored, and a number or a
// boolean may be a string. The map must outlive this.
class Config {
 public:
  explicit Config(const Datum& map) : map_(map) {}

  const Datum& operator[](std::string_view key) const { return ValueAt(map_, key); }
  bool Flag(std::string_view key, bool otherwise) const;
  int64_t Integer(std::string_view key, int64_t otherwise) const;
  std::string_view String(std::string_view key, std::string_view otherwise) const;
  // From a list of strings, or from one.
  ChargedSet<std::string_view> Names(std::string_view key) const;

 private:
  const Datum& map_;
};

// Ignoring the case of ASCII letters.
bool SameWord(std::string_view left, std::string_view right);
// The place of a word among the choices, in any case.
size_t Choose(std::string_view what, std::string_view word,
              std::initializer_list<std::string_view> choices);

}  // namespace nexus::cypher::apoc
