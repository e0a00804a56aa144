#include "cypher/procedures/apoc/values.h"

#include <absl/strings/match.h>
#include <fmt/ranges.h>

#include "base/text/number_text.h"

namespace nexus::cypher::apoc {

Arguments ItemsOf(const Datum& list) { return list.is_null() ? Arguments() : list.list(); }

const Entries& EntriesOf(const Datum& map) {
  static const Entries kNone;
  return map.is_null() ? kNone : map.map();
}

Arguments AsItems(const Datum& value) {
  return value.is_null() || value.is(Kind::kList) ? ItemsOf(value) : Arguments(&value, 1);
}

const Datum& ValueAt(const Datum& map, std::string_view key) {
  static const Datum kAbsent;
  const Datum* found = map.is(Kind::kMap) ? map.Find(key) : nullptr;
  return found != nullptr ? *found : kAbsent;
}

const Datum& NotNull(const Datum& item) {
  if (item.is_null()) throw InvalidArgument("The list cannot hold a null.");
  return item;  // NOLINT(bugprone-return-const-ref-from-parameter)
}

int64_t Truncated(const Datum& number) {
  if (number.is(Kind::kInteger)) return number.integer();
  const double value = number.number();
  if (std::isnan(value)) return 0;
  return ExactInteger(std::trunc(value)).value_or(value < 0 ? INT64_MIN : INT64_MAX);
}

void RequireRoom(int64_t count, size_t bytes_each) {
  if (count < 0) throw InvalidArgument("A count cannot be negative, but got {}.", count);
  size_t bytes = 0;
  MemoryBudget::Require(__builtin_mul_overflow(count, bytes_each, &bytes) ? SIZE_MAX : bytes);
}

RowSource SourceOfEach(Arguments values) {
  return [items = Items(values.begin(), values.end()),
          next = size_t{0}](std::span<Datum> row) mutable {
    if (next == items.size()) return false;
    row[0] = std::move(items[next++]);
    return true;
  };
}

int64_t Tally::Add(const Datum& value) {
  const int64_t count = ++counts_[value];
  if (count == 1) values_.push_back(value);
  return count;
}

int64_t Tally::CountOf(const Datum& value) const {
  const auto found = counts_.find(value);
  return found == counts_.end() ? 0 : found->second;
}

bool Config::Flag(std::string_view key, bool otherwise) const {
  const Datum& value = (*this)[key];
  if (value.is_null()) return otherwise;
  if (value.is_number()) return Truncated(value) != 0;
  if (value.is(Kind::kBoolean)) return value.boolean();
  if (!value.is(Kind::kString)) throw WrongType("The option {} must be a BOOLEAN.", key);
  const std::string_view word = value.string();
  return !word.empty() && word != "0" && !SameWord(word, "false") && !SameWord(word, "no");
}

int64_t Config::Integer(std::string_view key, int64_t otherwise) const {
  const Datum& value = (*this)[key];
  if (value.is_null()) return otherwise;
  if (value.is_number()) return Truncated(value);
  const auto number = value.is(Kind::kString) ? ParseNumber<int64_t>(value.string()) : std::nullopt;
  if (!number) throw WrongType("The option {} must be an INTEGER.", key);
  return *number;
}

std::string_view Config::String(std::string_view key, std::string_view otherwise) const {
  const Datum& value = (*this)[key];
  if (value.is_null()) return otherwise;
  if (!value.is(Kind::kString)) throw WrongType("The option {} must be a STRING.", key);
  return value.string();
}

ChargedSet<std::string_view> Config::Names(std::string_view key) const {
  ChargedSet<std::string_view> names;
  for (const Datum& name : AsItems((*this)[key])) {
    if (!name.is(Kind::kString)) throw WrongType("The option {} must be a LIST<STRING>.", key);
    names.insert(name.string());
  }
  return names;
}

bool SameWord(std::string_view left, std::string_view right) {
  return absl::EqualsIgnoreCase({left.data(), left.size()}, {right.data(), right.size()});
}

size_t Choose(std::string_view what, std::string_view word,
              std::initializer_list<std::string_view> choices) {
  const auto* found = std::ranges::find_if(
      choices, [&](std::string_view choice) { return SameWord(choice, word); });
  if (found != choices.end()) return found - choices.begin();
  throw InvalidArgument("The {} must be one of {}, not {}.", what, fmt::join(choices, ", "),
                        Quoted(word));
}

}  // namespace nexus::cypher::apoc
