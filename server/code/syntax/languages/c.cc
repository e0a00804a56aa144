// grammar: c 0.23.6 88175d4425037ec0026233a44f82064a676573b1fd748fc709ae607332151243
// grammar: cpp 0.23.4 615d152f70e7a6bed8f15a93c3c0c264c40dc71c1b6a1445646fff9439e776bc
#include "server/code/syntax/language.h"

extern "C" const TSLanguage* tree_sitter_c();
extern "C" const TSLanguage* tree_sitter_cpp();

namespace nexus::code::c {
namespace {

using enum SymbolKind;

bool HasBody(Definition& found) {
  while (found.name["name"]) found.name = found.name["name"];
  return static_cast<bool>(found.node["body"]);
}

// From a declarator such as `*Jar::open(int)` to its name.
bool Declared(Definition& found) {
  SyntaxNode& name = found.name;
  bool is_function = false;
  while (name.type().ends_with("_declarator")) {
    if (!name.Is("parenthesized_declarator")) is_function = name.Is("function_declarator");
    name = name["declarator"] ? name["declarator"] : name.first();
  }
  const char* start = name.text().data();
  for (; name.Is("qualified_identifier"); name = name["name"]) {
    if (const std::string_view scope = name["scope"].text(); !scope.empty()) {
      found.owner = {start, scope.data() + scope.size()};
    }
  }
  if (name.Is("template_function")) name = name["name"];
  if (found.kind == kFunction && !found.owner.empty()) found.kind = kMethod;
  if (found.kind == kVariable || found.kind == kField) {
    if (is_function || found.node.text().starts_with("extern ")) found.kind = kPrototype;
  }
  return is_function || found.kind != kFunction;
}

void ReadInclude(const SyntaxNode& node, std::vector<std::string>& imports) {
  if (!node["path"].unquoted().empty()) imports.emplace_back(node["path"].text());
}

std::vector<Guess> Locate(std::string_view import, std::string_view) {
  using enum Guess::From;
  if (import.size() < 2) return {};
  const std::string path(import.substr(1, import.size() - 2));
  if (import.starts_with('"')) return {{kAbove, path}, {kAnywhere, path}};
  // A bare name is most likely the system's.
  return {{kAnywhere, path.find('/') == std::string::npos ? "include/" + path : path}};
}

}  // namespace

void Define(std::vector<Language>& languages) {
  Language language{.name = "c",
                    .file_names = {".c", ".h"},
                    .grammar = tree_sitter_c(),
                    .scope_separator = "::",
                    .symbols = {{"function_definition", kFunction, "declarator", Declared},
                                {"declaration", kVariable, "declarator", Declared},
                                {"field_declaration", kField, "declarator", Declared},
                                {"type_definition", kType, "declarator", Declared},
                                {"struct_specifier", kStruct, "name", HasBody},
                                {"union_specifier", kUnion, "name", HasBody},
                                {"enum_specifier", kEnum, "name", HasBody},
                                {"enumerator", kConstant},
                                {"preproc_def", kMacro},
                                {"preproc_function_def", kMacro}},
                    .blocks = {"compound_statement"},
                    .imports = {{"preproc_include", ReadInclude}},
                    .locate = Locate};
  languages.push_back(language);

  language.name = "cpp";
  language.file_names = {".cc", ".cpp", ".cxx", ".c++", ".hh", ".hpp", ".hxx", ".ipp", ".inl"};
  language.shared_extension = ".h";
  language.marker =
      R"((?m)^(namespace\b[\w: ]*\s*\{|class \w[^;\n]*[{:]|template ?<|#include <[a-z_]+>|\s*public:)|\bstd::)";
  language.grammar = tree_sitter_cpp();
  language.symbols.insert(language.symbols.end(), {{"class_specifier", kClass, "name", HasBody},
                                                   {"namespace_definition", kNamespace},
                                                   {"alias_declaration", kType},
                                                   {"concept_definition", kInterface}});
  languages.push_back(language);
}

}  // namespace nexus::code::c
