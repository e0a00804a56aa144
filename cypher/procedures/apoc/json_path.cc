// SelectJson, for json.h: $.a['b'][0, -1][1:3].*..c[?(@.d > 1 && @.e)].length()
#include <algorithm>

#include "base/text/printable.h"
#include "cypher/procedures/apoc/json.h"

namespace nexus::cypher::apoc {
namespace {

struct PathCondition;

struct PathStep {
  enum class Form : uint8_t { kKeys, kIndexes, kSlice, kAll, kDescend, kFilter, kLength };

  bool is_definite() const {
    return form == Form::kKeys || form == Form::kLength ||
           (form == Form::kIndexes && operands.size() == 1);
  }

  Form form{};
  Items operands;  // The ends of a slice may be null.
  // Of a filter: alternatives, each of which needs all of its conditions.
  Buffer<Buffer<PathCondition>> alternatives;
};

struct PathCondition {
  bool is_negated = false;
  Buffer<PathStep> path;        // From @.
  std::string_view comparison;  // If it is empty, the path must exist.
  Datum value;
};

class JsonPathReader {
 public:
  JsonPathReader(std::string_view text, Context& context) : rest_(text), context_(context) {}

  Buffer<PathStep> ReadAll() {
    Buffer<PathStep> steps;
    if (!Accept("$") && !rest_.empty() && !rest_.starts_with('[')) steps.push_back(ReadName());
    ReadSteps(steps, false);
    if (!rest_.empty()) Fail();
    return steps;
  }

 private:
  using Form = PathStep::Form;

  [[noreturn]] void Fail() const {
    throw InvalidArgument("The JSON path is not valid, or not supported, at {}.",
                          QuotedExcerpt(rest_));
  }

  void SkipSpace() { rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size())); }

  bool Accept(std::string_view text) {
    SkipSpace();
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  PathStep ReadName() {
    if (Accept("*")) return {Form::kAll};
    if (Accept("length()") || Accept("size()")) return {Form::kLength};
    const std::string_view name = rest_.substr(0, rest_.find_first_of(".[ ()=!<>&|"));
    if (name.empty()) Fail();
    rest_.remove_prefix(name.size());
    return {Form::kKeys, {Datum::String(name)}};
  }

  void ReadSteps(Buffer<PathStep>& steps, bool is_in_filter) {
    for (;; context_.Tick()) {
      if (Accept("..")) {
        steps.push_back({Form::kDescend});
        if (!rest_.starts_with('[')) steps.push_back(ReadName());
      } else if (Accept(".[") || Accept("[")) {
        steps.push_back(!is_in_filter && Accept("?(") ? ReadFilter() : ReadSubscript());
        if (!Accept("]")) Fail();
      } else if (Accept(".")) {
        steps.push_back(ReadName());
      } else {
        return;
      }
    }
  }

  PathStep ReadSubscript() {
    if (Accept("*")) return {Form::kAll};
    const auto is_next = [&](char c) { return SkipSpace(), rest_.starts_with(c); };
    PathStep step{is_next('\'') || is_next('"') ? Form::kKeys : Form::kIndexes};
    do {
      step.operands.push_back(is_next(':') ? Datum() : TakeJson(rest_, context_));
      if (step.form == Form::kIndexes && step.operands.size() == 1 && Accept(":")) {
        step.operands.push_back(is_next(']') ? Datum() : TakeJson(rest_, context_));
        step.form = Form::kSlice;
      }
    } while (step.form != Form::kSlice && Accept(","));
    for (const Datum& operand : step.operands) {
      if (!operand.is(step.form == Form::kKeys ? Kind::kString : Kind::kInteger) &&
          !(operand.is_null() && step.form == Form::kSlice))
        Fail();
    }
    return step;
  }

  PathStep ReadFilter() {
    PathStep step{Form::kFilter};
    do {
      step.alternatives.emplace_back();
      do {
        PathCondition condition{.is_negated = Accept("!")};
        if (!Accept("@")) Fail();
        ReadSteps(condition.path, true);
        for (const std::string_view sign : {"==", "!=", "<=", ">=", "<", ">", "in", "nin"}) {
          if (condition.comparison.empty() && Accept(sign)) condition.comparison = sign;
        }
        if (!condition.comparison.empty()) condition.value = TakeJson(rest_, context_);
        step.alternatives.back().push_back(std::move(condition));
      } while (Accept("&&"));
    } while (Accept("||"));
    if (!Accept(")")) Fail();
    return step;
  }

  std::string_view rest_;
  Context& context_;
};

class JsonSelector {
 public:
  explicit JsonSelector(Context& context) : context_(context) {}

  // With `fills`, a last key that a map lacks gives null.
  Items Select(const Datum& root, std::span<const PathStep> steps, bool fills) const {
    Items found{root};
    bool is_in_descent = false;
    for (const PathStep& step : steps) {
      for (const Datum& value : std::exchange(found, {})) {
        // A filter would otherwise find an element twice: in its list, and on its own.
        if (is_in_descent && step.form == PathStep::Form::kFilter && value.is(Kind::kList))
          continue;
        Apply(step, value, &step == &steps.back(), fills, found);
      }
      is_in_descent = step.form == PathStep::Form::kDescend;
    }
    return found;
  }

 private:
  static Items Children(const Datum& value) {
    if (value.is(Kind::kList)) return {value.list().begin(), value.list().end()};
    Items children;
    for (const Entry& entry : EntriesOf(value.is(Kind::kMap) ? value : Datum()))
      children.push_back(entry.value);
    return children;
  }

  bool Holds(const PathCondition& condition, const Datum& value) const {
    const Items found = Select(value, condition.path, false);
    const std::string_view sign = condition.comparison;
    if (sign.empty()) return !found.empty();
    const Datum left = found.empty() ? Datum() : found[0];
    context_.Tick(condition.value.weight() / 64);
    if (sign.ends_with("in")) return Tally(AsItems(condition.value)).Has(left) == (sign == "in");
    if (sign == "==" || sign == "!=") return Equivalent(left, condition.value) == (sign == "==");
    const auto order = Compare(left, condition.value);
    return order && (*order == 0 ? sign.size() == 2 : sign[0] == '<' ? *order < 0 : *order > 0);
  }

  void ApplyKeys(const PathStep& step, const Datum& map, bool is_last, bool fills,
                 Items& out) const {
    const bool is_merged = is_last && step.operands.size() > 1;
    Entries merged;
    for (const Datum& key : step.operands) {
      if (map.Find(key.string()) == nullptr && !(is_last && fills)) continue;
      const Datum& value = ValueAt(map, key.string());
      is_merged ? merged.push_back({std::string(key.string()), value}) : out.push_back(value);
    }
    if (is_merged) out.push_back(Datum::Map(std::move(merged)));
  }

  void Apply(const PathStep& step, const Datum& value, bool is_last, bool fills, Items& out) const {
    using Form = PathStep::Form;
    context_.Tick(1 + step.operands.size());
    if (!value.is(Kind::kList) && !value.is(Kind::kMap)) return;
    const Arguments items = value.is(Kind::kList) ? value.list() : Arguments();
    const int64_t size = std::ssize(items);
    const auto place = [&](const Datum& index) {
      return index.integer() + (index.integer() < 0 ? size : 0);
    };
    switch (step.form) {
      case Form::kKeys:
        if (value.is(Kind::kMap)) ApplyKeys(step, value, is_last, fills, out);
        return;
      case Form::kIndexes:
        for (const Datum& index : step.operands) {
          if (place(index) >= 0 && place(index) < size) out.push_back(items[place(index)]);
        }
        return;
      case Form::kSlice: {
        const int64_t end =
            step.operands[1].is_null() ? size : std::min(size, place(step.operands[1]));
        for (int64_t i = step.operands[0].is_null() ? 0
                                                    : std::max<int64_t>(0, place(step.operands[0]));
             i < end; ++i)
          out.push_back(items[i]);
        return;
      }
      case Form::kAll:
        std::ranges::move(Children(value), std::back_inserter(out));
        return;
      case Form::kLength:
        return out.push_back(Count(Children(value).size()));
      case Form::kDescend:
        out.push_back(value);
        for (const Datum& child : Children(value)) Apply(step, child, is_last, fills, out);
        return;
      case Form::kFilter:
        for (const Datum& item : AsItems(value)) {
          const auto holds = [&](const PathCondition& one) {
            return Holds(one, item) != one.is_negated;
          };
          const auto all_hold = [&](const auto& all) { return std::ranges::all_of(all, holds); };
          if (std::ranges::any_of(step.alternatives, all_hold)) out.push_back(item);
        }
    }
  }

  Context& context_;
};

}  // namespace

Datum SelectJson(const Datum& root, std::string_view path, const Datum& options, Context& context) {
  std::array chosen{options.is_null(), options.is_null(), false};
  for (const Datum& option : ItemsOf(options)) {
    chosen[Choose("path option", NotNull(option).string(),
                  {"DEFAULT_PATH_LEAF_TO_NULL", "SUPPRESS_EXCEPTIONS", "ALWAYS_RETURN_LIST"})] =
        true;
  }
  const auto [fills, is_quiet, wants_list] = chosen;
  const Buffer<PathStep> steps = JsonPathReader(path, context).ReadAll();
  Items found = JsonSelector(context).Select(root, steps, fills);
  const bool is_definite = std::ranges::all_of(steps, &PathStep::is_definite);
  if (is_definite && found.empty() && !is_quiet)
    throw InvalidArgument("The JSON has nothing at {}.", Quoted(path));
  if (!is_definite || wants_list || found.size() > 1) return Datum::List(std::move(found));
  return found.empty() ? Datum() : found[0];
}

}  // namespace nexus::cypher::apoc
