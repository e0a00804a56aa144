// What is known of a programming language. Each file in languages/ adds one: it names its grammar
// in a comment (see cmake/Grammars.cmake), and has `void Define(std::vector<Language>&)` in a
// namespace of its own name.
#pragma once

#include <span>

#include "server/code/syntax/outline.h"
#include "server/code/syntax/syntax_node.h"

namespace nexus::code {

// A symbol as a rule has found it.
struct Definition {
  SyntaxNode node;
  SyntaxNode name;
  SymbolKind kind{};
  // The type that it belongs to, where it is defined outside that.
  std::string_view owner;
};

// Each child that a node of this type has in the field (or at all, with none) is a name. In a type,
// a function becomes a method and a variable a field.
struct SymbolRule {
  std::string_view node;
  SymbolKind kind{};
  std::string_view field = "name";
  // May change what was found, or return false to drop it.
  bool (*refine)(Definition& found) = nullptr;
};

// A longer one is left out.
inline constexpr size_t kMaxImportBytes = 512;

struct ImportRule {
  std::string_view node;
  void (*read)(const SyntaxNode& node, std::vector<std::string>& imports);
};

// Where an imported file may be.
struct Guess {
  enum class From : uint8_t {
    kFolder,    // That of the importing file.
    kAbove,     // That one, or the nearest above it that has the path.
    kAnywhere,  // Any folder; the nearest wins.
  };

  From from{};
  // One that ends in `/` stands for the folder's files of the same language.
  std::string path;
};

struct Language {
  std::string_view name;
  // Extensions with their dot, and whole names.
  std::vector<std::string_view> file_names;
  // An extension of another language, and a regular expression that tells ours by a file's start.
  std::string_view shared_extension;
  std::string_view marker;

  const TSLanguage* grammar = nullptr;
  std::string_view scope_separator = ".";
  std::vector<SymbolRule> symbols;
  // Nodes in which a variable is local, besides functions.
  std::vector<std::string_view> blocks;
  // Nodes that are a type's scope but no symbol, and the field that has the type's name.
  std::vector<std::pair<std::string_view, std::string_view>> extensions;
  std::vector<ImportRule> imports;
  // The likeliest first.
  std::vector<Guess> (*locate)(std::string_view import, std::string_view importer) = nullptr;
  // The ending of files that an import of their folder leaves out.
  std::string_view test_ending;
};

// A name may be there twice, for two grammars.
std::span<const Language> Languages();

// Null for none that is known.
const Language* FindLanguage(std::string_view path, std::string_view text);
const Language* FindLanguageNamed(std::string_view name, std::string_view path);

// For language files. `text` with each `separator` as a `/`.
std::string AsPath(std::string_view text, std::string_view separator);
// Empty for a path of one name.
std::string_view FolderOf(std::string_view path);
// "Jar" for `*Jar[T]` and `&'a Jar<T>`.
std::string_view BareTypeName(SyntaxNode type);

}  // namespace nexus::code
