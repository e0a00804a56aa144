// grammar: rust 0.23.3 5c1d96a9628875c7ba122da1a3aa0bf62b547b5a720673fa318336de27506c66
#include "formats/code/path_pattern.h"
#include "server/code/syntax/language.h"

extern "C" const TSLanguage* tree_sitter_rust();

namespace nexus::code::rust {
namespace {

using enum SymbolKind;

// `a::{b, c as d}` gives "a::b" and "a::c".
void AddUses(const SyntaxNode& node, const std::string& start, size_t depth,
             std::vector<std::string>& imports) {
  constexpr size_t kMaxDepth = 16;
  if (depth > kMaxDepth || start.size() > kMaxImportBytes) return;
  if (node.Is("scoped_use_list")) {
    AddUses(node["list"], start + std::string(node["path"].text()) + "::", depth + 1, imports);
  } else if (node.Is("use_list")) {
    for (const SyntaxNode& item : node.Children()) AddUses(item, start, depth + 1, imports);
  } else if (!node.type().ends_with("comment")) {
    imports.push_back(start + std::string((node.Is("use_as_clause") ? node["path"] : node).text()));
  }
}

void ReadUse(const SyntaxNode& node, std::vector<std::string>& imports) {
  AddUses(node["argument"], "", 0, imports);
}

void ReadModule(const SyntaxNode& node, std::vector<std::string>& imports) {
  if (!node["body"]) imports.push_back("self::" + std::string(node["name"].text()));
}

std::vector<Guess> Locate(std::string_view import, std::string_view importer) {
  std::string path = AsPath(import, "::");
  const bool is_from_crate = path.starts_with("crate/");
  std::string start;
  if (!is_from_crate) {
    const std::string_view name = formats::LastName(importer);
    const bool owns_folder = name == "mod.rs" || name == "lib.rs" || name == "main.rs";
    start = owns_folder ? "./" : std::string(name.substr(0, name.rfind('.'))) + '/';
  }
  if (is_from_crate || path.starts_with("self/")) path.erase(0, path.find('/') + 1);
  for (; path.starts_with("super/"); path.erase(0, path.find('/') + 1)) start += "../";
  const Guess::From from = is_from_crate ? Guess::From::kAbove : Guess::From::kFolder;
  std::vector<Guess> guesses;
  for (; !path.empty(); path = std::string(FolderOf(path))) {
    guesses.push_back({from, start + path + ".rs"});
    guesses.push_back({from, start + path + "/mod.rs"});
  }
  // An item of the parent module or of the crate's root.
  if (is_from_crate || start.ends_with("../")) {
    for (const char* file : {"lib.rs", "main.rs"}) guesses.push_back({from, start + file});
    if (!is_from_crate) guesses.push_back({from, start + "mod.rs"});
  }
  return guesses;
}

}  // namespace

void Define(std::vector<Language>& languages) {
  languages.push_back({.name = "rust",
                       .file_names = {".rs"},
                       .grammar = tree_sitter_rust(),
                       .scope_separator = "::",
                       .symbols = {{"function_item", kFunction},
                                   {"function_signature_item", kFunction},
                                   {"struct_item", kStruct},
                                   {"union_item", kUnion},
                                   {"enum_item", kEnum},
                                   {"enum_variant", kConstant},
                                   {"trait_item", kTrait},
                                   {"type_item", kType},
                                   {"mod_item", kModule},
                                   {"const_item", kConstant},
                                   {"static_item", kVariable},
                                   {"field_declaration", kField},
                                   {"macro_definition", kMacro}},
                       .extensions = {{"impl_item", "type"}},
                       .imports = {{"use_declaration", ReadUse}, {"mod_item", ReadModule}},
                       .locate = Locate});
}

}  // namespace nexus::code::rust
