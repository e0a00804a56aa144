// What a source file defines and imports.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nexus::code {

struct Language;

enum class SymbolKind : uint8_t {
  kFunction,
  kMethod,
  kClass,
  kStruct,
  kUnion,
  kEnum,
  kInterface,
  kTrait,
  kNamespace,
  kModule,
  // The later ones are no scope for others.
  kPrototype,
  kType,
  kConstant,
  kVariable,
  kField,
  kMacro,
};

inline constexpr auto kSymbolKindNames = std::to_array<std::string_view>(
    {"function", "method", "class", "struct", "union", "enum", "interface", "trait", "namespace",
     "module", "prototype", "type", "constant", "variable", "field", "macro"});
static_assert(kSymbolKindNames.size() == static_cast<size_t>(SymbolKind::kMacro) + 1);

struct Symbol {
  std::string_view kind_name() const { return kSymbolKindNames[static_cast<size_t>(kind)]; }

  std::string_view name;  // Within the file's text.
  SymbolKind kind{};
  std::string scope;
  // From 1. The first is that of the name.
  uint32_t line = 0;
  uint32_t start_line = 0;
  uint32_t end_line = 0;
};

struct Outline {
  std::vector<Symbol> symbols;  // In the order of their names. Local variables are left out.
  std::vector<std::string> imports;
};

inline constexpr size_t kMaxParsedBytes = size_t{2} << 20;
inline constexpr std::chrono::seconds kMaxParseTime{2};

// Nothing if the text passes a cap. An empty outline for a language without a grammar. What is not
// valid in the language is passed over.
std::optional<Outline> ReadOutline(const Language& language, std::string_view text);

// The line of a symbol's name, or of a long line the part around the name.
std::string_view PreviewOf(const Symbol& symbol, std::string_view text);

}  // namespace nexus::code
