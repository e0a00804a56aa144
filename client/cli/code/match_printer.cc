#include "client/cli/code/match_printer.h"

#include <fmt/format.h>

#include <cstdlib>

#include "base/text/printable.h"

namespace nexus::cli {
namespace {

// A file's text must not command the terminal.
void AppendForTerminal(std::string_view text, std::string& out) {
  for (size_t tab = text.find('\t'); tab != std::string_view::npos; tab = text.find('\t')) {
    out.append(Printable(text.substr(0, tab))) += '\t';
    text.remove_prefix(tab + 1);
  }
  out += Printable(text);
}

void AppendHighlighted(const v1::CodeLine& line, std::string& out) {
  const std::string_view text = line.text();
  const size_t end = std::min<size_t>(line.match_end(), text.size());
  const size_t start = std::min<size_t>(line.match_start(), end);
  const bool is_coloured = start < end && std::getenv("NO_COLOR") == nullptr;
  AppendForTerminal(text.substr(0, start), out);
  if (is_coloured) out += "\x1b[1;31m";
  AppendForTerminal(text.substr(start, end - start), out);
  if (is_coloured) out += "\x1b[m";
  AppendForTerminal(text.substr(end), out);
}

}  // namespace

void MatchPrinter::Begin() {
  if (std::exchange(has_begun_, true)) return;
  if (printer_.format() == OutputFormat::kJson) printer_.out().Write("{\"matches\":[");
  if (printer_.format() == OutputFormat::kCsv) {
    printer_.BeginRows(RecordOf(File::default_instance(), v1::CodeLine::default_instance()));
  }
}

Record MatchPrinter::RecordOf(const File& file, const v1::CodeLine& line) const {
  Record record = {{"path", file.path()},
                   {"line", line.number()},
                   {"text", line.text()},
                   {"repository", file.repository()},
                   {"language", file.language()}};
  if (style_.has_context && printer_.format() == OutputFormat::kCsv) {
    record.push_back({"is_context", RawJson{fmt::to_string(line.is_context())}});
  }
  if (style_.has_symbols && (line.has_symbol() || printer_.format() == OutputFormat::kCsv)) {
    const v1::CodeSymbol& symbol = line.symbol();
    record.push_back({"name", symbol.name()});
    record.push_back({"kind", symbol.kind()});
    record.push_back({"scope", symbol.scope()});
    record.push_back({"start_line", symbol.start_line()});
    record.push_back({"end_line", symbol.end_line()});
  }
  return record;
}

void MatchPrinter::AddJson(const File& file, const v1::CodeLine& line) {
  std::string& out = line.is_context() ? context_json_ : text_;
  const bool is_first = line.is_context() ? out.empty() : !last_;
  out.append(is_first ? "\n" : ",\n") += ToJson(RecordOf(file, line));
  if (!line.is_context()) last_.emplace(file.id(), line.number());
}

void MatchPrinter::AddText(const std::string& name, const File& file, const v1::CodeLine& line) {
  if (style_.only_paths) return void(text_.append(name) += '\n');
  const auto last = std::exchange(last_, std::pair(file.id(), line.number()));
  if (last == last_) return;  // It names a further symbol.
  if (style_.has_context && last && *last != std::pair(file.id(), line.number() - 1))
    text_ += "--\n";
  const char separator = line.is_context() ? '-' : ':';
  text_.append(name) += separator;
  text_.append(fmt::format_int(line.number()).c_str()) += separator;
  is_terminal_ ? AppendHighlighted(line, text_) : void(text_ += line.text());
  text_ += '\n';
}

void MatchPrinter::Print(const v1::SearchCodeResponse& part) {
  Begin();
  for (const File& file : part.files()) {
    const std::string name = Printable(
        part.repository_count() > 1 ? file.repository() + '/' + file.path() : file.path());
    for (const v1::CodeLine& line : file.lines()) {
      if (printer_.format() == OutputFormat::kJson) AddJson(file, line);
      if (printer_.format() == OutputFormat::kCsv) printer_.AddRow(RecordOf(file, line));
      if (printer_.format() == OutputFormat::kTable) AddText(name, file, line);
    }
  }
  printer_.out().Write(text_);
  text_.clear();
  printer_.out().Flush();
}

void MatchPrinter::End(bool is_truncated) {
  Begin();
  if (printer_.format() != OutputFormat::kJson) return;
  const std::string context =
      style_.has_context ? fmt::format(",\"context\":[{}\n]", context_json_) : "";
  printer_.out().Write(
      fmt::format("{}]{},\"truncated\":{}}}\n", last_ ? "\n" : "", context, is_truncated));
}

}  // namespace nexus::cli
