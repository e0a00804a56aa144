#include "formats/packed/input.h"

#include "base/value/value.h"

namespace nexus::packed {

Input::Input(const Value& value) {
  const AppendFunction append = [](const void* nested, std::string& out) {
    AppendNested(*static_cast<const Value*>(nested), out);
  };
  value.Visit([&]<typename Content>(const Content& content) {
    if constexpr (std::is_arithmetic_v<Content> || std::same_as<Content, std::string>) {
      *this = Input(content);
    } else if constexpr (!std::same_as<Content, Null>) {
      *this = Input(&value, append);
    }
  });
}

void Input::AppendTo(std::string& out) const {
  if (type_ == Type::kString) {
    out += text_;
  } else if (type_ == Type::kNested) {
    append_nested_(nested_, out);
  } else if (type_ != Type::kNull) {
    out.append(reinterpret_cast<const char*>(&word_), type_ == Type::kBool ? 1 : sizeof(word_));
  }
}

}  // namespace nexus::packed
