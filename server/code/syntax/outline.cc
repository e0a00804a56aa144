#include "server/code/syntax/outline.h"

#include <unicode/utf8.h>

#include <algorithm>
#include <memory>

#include "base/error.h"
#include "server/code/syntax/language.h"

namespace nexus::code {
namespace {

using enum SymbolKind;

// They bound an outline's memory by the size of its text.
constexpr size_t kMaxSymbolBytes = 256;
constexpr size_t kMaxScopeBytes = 512;
constexpr size_t kPreviewReach = 120;

// What a language has to do with one type of node.
struct Actions {
  const SymbolRule* symbol = nullptr;
  const ImportRule* import = nullptr;
  std::string_view extended_field;
  bool is_block = false;
};

// By the grammar's number of the type.
const std::vector<Actions>& ActionsOf(const Language& language) {
  static const auto all = [] {
    std::vector<std::vector<Actions>> tables;
    for (const Language& one : Languages()) {
      std::vector<Actions>& table =
          tables.emplace_back(one.grammar == nullptr ? 0 : ts_language_symbol_count(one.grammar));
      const auto of = [&](std::string_view type) -> Actions& {
        const TSSymbol number = ts_language_symbol_for_name(
            one.grammar, type.data(), static_cast<uint32_t>(type.size()), true);
        NEXUS_ASSERT(number != 0);
        return table[number];
      };
      for (const SymbolRule& rule : one.symbols) of(rule.node).symbol = &rule;
      for (const ImportRule& rule : one.imports) of(rule.node).import = &rule;
      for (const auto& [type, field] : one.extensions) of(type).extended_field = field;
      for (const std::string_view type : one.blocks) of(type).is_block = true;
    }
    return tables;
  }();
  return all[&language - Languages().data()];
}

class Walk {
 public:
  Walk(const Language& language, std::string_view text)
      : language_(language), actions_(ActionsOf(language)), text_(text) {}

  Outline Run(TSNode root) && {
    SyntaxCursor cursor({root, text_.data()});
    for (;;) {
      Visit({cursor.node(), text_.data()});
      if (cursor.ToFirstChild()) {
        ++depth_;
        continue;
      }
      for (;; --depth_) {
        while (scopes_.size() > 1 && scopes_.back().depth == depth_) scopes_.pop_back();
        if (cursor.ToNextSibling()) break;
        if (!cursor.ToParent()) return Finish();
      }
    }
  }

 private:
  enum class Within : uint8_t { kFile, kType, kFunction };

  struct Scope {
    size_t depth = 0;
    Within within{};
    std::string name;
  };

  void Visit(const SyntaxNode& node) {
    const TSSymbol type = ts_node_symbol(node.raw());
    if (type >= actions_.size()) return;
    const Actions& actions = actions_[type];
    if (actions.import != nullptr) actions.import->read(node, outline_.imports);
    // The body of a namespace may be of a block's type.
    const bool is_body = scopes_.size() > 1 && scopes_.back().depth + 1 == depth_;
    if (actions.is_block && !is_body && scopes_.back().within != Within::kFunction) {
      scopes_.push_back({depth_, Within::kFunction, scopes_.back().name});
    }
    if (!actions.extended_field.empty()) {
      scopes_.push_back({depth_, Within::kType,
                         Joined(scopes_.back().name, BareTypeName(node[actions.extended_field]))});
    }
    if (const SymbolRule* rule = actions.symbol) {
      const size_t outer = scopes_.size() - 1;
      for (const SyntaxNode& name : node.Children(rule->field)) {
        Definition found{node, name, rule->kind};
        if (rule->refine == nullptr || rule->refine(found)) Add(found, outer);
      }
    }
  }

  void Add(const Definition& found, size_t outer) {
    const std::string_view name = found.name.text();
    if (name.empty() || name.size() > kMaxSymbolBytes || name.find('\n') != name.npos) return;
    SymbolKind kind = found.kind;
    const Within within = scopes_[outer].within;
    if (within == Within::kFunction &&
        (kind == kVariable || kind == kConstant || kind == kPrototype)) {
      return;
    }
    if (within == Within::kType)
      kind = kind == kFunction ? kMethod : kind == kVariable ? kField : kind;
    const TSPoint end = ts_node_end_point(found.node.raw());
    const uint32_t line = ts_node_start_point(found.name.raw()).row + 1;
    const Symbol& symbol =
        outline_.symbols.emplace_back(Symbol{name, kind, Joined(scopes_[outer].name, found.owner),
                                             line, ts_node_start_point(found.node.raw()).row + 1,
                                             std::max(line, end.row + (end.column == 0 ? 0 : 1))});
    if (kind >= kPrototype || scopes_.size() > outer + 1) return;
    const Within inner = kind <= kMethod  ? Within::kFunction
                         : kind <= kTrait ? Within::kType
                                          : Within::kFile;
    scopes_.push_back({depth_, inner, Joined(symbol.scope, name)});
  }

  std::string Joined(std::string_view outer, std::string_view inner) const {
    if (inner.empty() || outer.size() + inner.size() > kMaxScopeBytes) return std::string(outer);
    return fmt::format("{}{}{}", outer, outer.empty() ? "" : language_.scope_separator, inner);
  }

  Outline Finish() {
    std::ranges::sort(outline_.symbols, {}, [](const Symbol& symbol) {
      return std::pair(symbol.name.data(), symbol.kind);
    });
    std::vector<std::string>& imports = outline_.imports;
    std::erase_if(imports, [](const std::string& one) {
      return one.empty() || one.size() > kMaxImportBytes;
    });
    std::ranges::sort(imports);
    imports.erase(std::unique(imports.begin(), imports.end()), imports.end());
    return std::move(outline_);
  }

  const Language& language_;
  const std::vector<Actions>& actions_;
  const std::string_view text_;
  size_t depth_ = 0;
  std::vector<Scope> scopes_ = std::vector<Scope>(1);
  Outline outline_;
};

}  // namespace

std::optional<Outline> ReadOutline(const Language& language, std::string_view text) {
  if (language.grammar == nullptr) return Outline();
  if (text.size() > kMaxParsedBytes) return std::nullopt;
  const std::unique_ptr<TSParser, decltype(&ts_parser_delete)> parser(ts_parser_new(),
                                                                      ts_parser_delete);
  NEXUS_ASSERT(ts_parser_set_language(parser.get(), language.grammar));
  ts_parser_set_timeout_micros(parser.get(), std::chrono::microseconds(kMaxParseTime).count());
  const std::unique_ptr<TSTree, decltype(&ts_tree_delete)> tree(
      ts_parser_parse_string(parser.get(), nullptr, text.data(),
                             static_cast<uint32_t>(text.size())),
      ts_tree_delete);
  if (!tree) return std::nullopt;
  return Walk(language, text).Run(ts_tree_root_node(tree.get()));
}

std::string_view PreviewOf(const Symbol& symbol, std::string_view text) {
  size_t start = symbol.name.data() - text.data();
  size_t end = start + symbol.name.size();
  for (size_t left = kPreviewReach; start > 0 && text[start - 1] != '\n' && left > 0;) {
    left -= U8_IS_TRAIL(text[--start]) ? 0 : 1;
  }
  for (size_t left = kPreviewReach; end < text.size() && text[end] != '\n'; ++end) {
    if (!U8_IS_TRAIL(text[end]) && left-- == 0) break;
  }
  if (text[end - 1] == '\r' && end > symbol.name.data() - text.data() + symbol.name.size()) --end;
  return text.substr(start, end - start);
}

}  // namespace nexus::code
