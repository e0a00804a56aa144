#include "tests/conformance/notation.h"

#include "tests/cypher/support/session.h"

namespace nexus::test {
namespace {

using cypher::Datum;

class NotationReader {
 public:
  explicit NotationReader(std::string_view text) : rest_(text) {}

  Datum Value() {
    if (Accept("'")) return Datum::String(Text());
    if (Sees("(") || Sees("[:")) return Datum::Bytes(Entity());
    if (Accept("<")) return Datum::Bytes(Path());
    if (Accept("{")) return Map();
    if (Accept("[")) {
      cypher::Items items;
      for (; !Accept("]"); Accept(",")) items.push_back(Value());
      return Datum::List(std::move(items));
    }
    if (Accept("null")) return {};
    if (Accept("true")) return Datum::Boolean(true);
    if (Accept("false")) return Datum::Boolean(false);
    const std::string number = Until(",]}) ");
    const bool is_integer = number.find_first_not_of("-0123456789") == std::string::npos;
    return is_integer ? Datum::Integer(std::stoll(number)) : Datum::Float(std::stod(number));
  }

 private:
  bool Sees(std::string_view start) {
    while (rest_.starts_with(' ')) rest_.remove_prefix(1);
    return rest_.starts_with(start);
  }
  bool Accept(std::string_view start) {
    if (!Sees(start)) return false;
    rest_.remove_prefix(start.size());
    return true;
  }
  std::string Until(std::string_view stops) {
    if (rest_.empty()) throw std::runtime_error("the value ends too soon");
    const std::string_view part = rest_.substr(0, rest_.find_first_of(stops));
    rest_.remove_prefix(part.size());
    return std::string(part);
  }

  std::string Text() {
    std::string text = Until("'\\");
    while (!Accept("'")) {
      text += rest_.at(1) == 'n' ? '\n' : rest_[1];
      rest_.remove_prefix(2);
      text += Until("'\\");
    }
    return text;
  }

  Datum Map() {
    cypher::Entries entries;
    for (; !Accept("}"); Accept(",")) {
      const bool is_quoted = Accept("`");
      std::string key = Until(is_quoted ? "`" : ":");
      Accept("`");
      Accept(":");
      entries.push_back({std::move(key), Value()});
    }
    return Datum::Map(std::move(entries));
  }

  std::string Entity() {
    const bool is_node = Accept("(") || !Accept("[");
    std::vector<std::string> names;
    while (Accept(":")) names.push_back(":" + Until(":{ )]"));
    std::ranges::sort(names);
    std::string text = fmt::format("{}", fmt::join(names, ""));
    if (Accept("{")) text += (text.empty() ? "" : " ") + Written(Map());
    Accept(is_node ? ")" : "]");
    return is_node ? "(" + text + ")" : "[" + text + "]";
  }

  std::string Path() {
    std::string text = "<" + Entity();
    while (!Accept(">")) {
      text += Until("([");
      text += Entity();
    }
    return text + ">";
  }

  std::string_view rest_;
};

}  // namespace

Datum ReadNotation(std::string_view text) { return NotationReader(text).Value(); }

}  // namespace nexus::test
