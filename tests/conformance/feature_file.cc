#include "tests/conformance/feature_file.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <fstream>

namespace nexus::test {
namespace {

std::string Trimmed(const std::string& text) {
  return std::string(absl::StripAsciiWhitespace(text));
}

std::vector<std::string> CellsOf(const std::string& line) {
  std::vector<std::string> cells;
  std::string cell;
  for (size_t i = 1; i < line.size(); ++i) {
    if (line[i] == '|') {
      cells.push_back(Trimmed(std::exchange(cell, {})));
    } else if (line[i] == '\\' && (line[i + 1] == '|' || line[i + 1] == '\\')) {
      cell += line[++i];
    } else {
      cell += line[i];
    }
  }
  return cells;
}

Scenario Filled(Scenario outline, const std::vector<std::string>& names,
                const std::vector<std::string>& values) {
  std::vector<std::pair<std::string, std::string>> swaps;
  for (size_t i = 0; i < names.size(); ++i) {
    swaps.emplace_back("<" + names[i] + ">", values.at(i));
    outline.name += " | " + values[i];
  }
  for (ScenarioStep& step : outline.steps) {
    absl::StrReplaceAll(swaps, &step.sentence);
    absl::StrReplaceAll(swaps, &step.text);
    for (std::vector<std::string>& row : step.table) {
      for (std::string& cell : row) absl::StrReplaceAll(swaps, &cell);
    }
  }
  return outline;
}

}  // namespace

std::vector<Scenario> ReadFeatureFile(const std::filesystem::path& path) {
  std::ifstream file(path);
  std::vector<Scenario> scenarios;
  Scenario background;
  Scenario outline;
  Scenario* current = &background;
  std::vector<std::string> example_names;
  bool in_examples = false;
  bool is_ignored = false;
  for (std::string raw; std::getline(file, raw);) {
    const std::string line = Trimmed(raw);
    const std::string word = line.substr(0, line.find(' '));
    if (line.starts_with('@')) {
      is_ignored = line.find("@ignore") != std::string::npos;
    } else if (word.starts_with("Scenario")) {
      current = word == "Scenario:" ? &scenarios.emplace_back() : &outline;
      *current = {line, std::exchange(is_ignored, false), background.steps};
      in_examples = false;
    } else if (word == "Examples:") {
      in_examples = true;
      example_names.clear();
    } else if (line == R"(""")") {
      const size_t indent = raw.find('"');
      while (std::getline(file, raw) && Trimmed(raw) != line) {
        if (raw.ends_with('\r')) raw.pop_back();
        current->steps.back().text +=
            raw.erase(0, std::min(indent, raw.find_first_not_of(' '))) + "\n";
      }
    } else if (line.starts_with('|') && !in_examples) {
      current->steps.back().table.push_back(CellsOf(line));
    } else if (line.starts_with('|') && example_names.empty()) {
      example_names = CellsOf(line);
    } else if (line.starts_with('|')) {
      scenarios.push_back(Filled(outline, example_names, CellsOf(line)));
    } else if (word == "Given" || word == "And" || word == "When" || word == "Then") {
      current->steps.push_back({line.substr(word.size() + 1)});
    }
  }
  return scenarios;
}

}  // namespace nexus::test
