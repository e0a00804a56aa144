#include "client/cli/vectors/condition.h"

#include "base/bad_input.h"
#include "formats/json/reader.h"
#include "proto/value_codec.h"

namespace nexus::cli {
namespace {

using Condition = v1::PropertyCondition;

struct Operator {
  std::string_view spelling;
  Condition::Comparison comparison;
};

// Each comes before any that it starts with.
constexpr Operator kOperators[] = {
    {"==", Condition::COMPARISON_EQUAL},         {"=", Condition::COMPARISON_EQUAL},
    {"!=", Condition::COMPARISON_NOT_EQUAL},     {"<>", Condition::COMPARISON_NOT_EQUAL},
    {"<=", Condition::COMPARISON_LESS_OR_EQUAL}, {">=", Condition::COMPARISON_GREATER_OR_EQUAL},
    {"<", Condition::COMPARISON_LESS},           {">", Condition::COMPARISON_GREATER},
    {" in ", Condition::COMPARISON_IN},          {" IN ", Condition::COMPARISON_IN},
};

std::string_view Trimmed(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

v1::Value ParseOperand(std::string_view text) {
  try {
    JsonParser parser;
    return proto::ToMessage(parser.Parse(text).ToValue());
  } catch (const BadInput&) {
    if (text.find_first_of("[{\"") == 0) throw;
  }
  if (text.size() >= 2 && text.starts_with('\'') && text.ends_with('\'')) {
    text = text.substr(1, text.size() - 2);
  }
  v1::Value value;
  value.set_string_value(std::string(text));
  return value;
}

}  // namespace

Condition ParseCondition(std::string_view text) {
  for (size_t start = 0; start < text.size(); ++start) {
    for (const auto& [spelling, comparison] : kOperators) {
      if (!text.substr(start).starts_with(spelling)) continue;
      Condition condition;
      condition.set_key(std::string(Trimmed(text.substr(0, start))));
      condition.set_comparison(comparison);
      *condition.mutable_value() = ParseOperand(Trimmed(text.substr(start + spelling.size())));
      if (condition.key().empty()) throw BadInput("it needs a property's key first.");
      if (comparison == Condition::COMPARISON_IN && !condition.value().has_list_value()) {
        throw BadInput("`in` needs a JSON array.");
      }
      return condition;
    }
  }
  throw BadInput("it needs one of = != < <= > >= in, as in year>=1990.");
}

}  // namespace nexus::cli
