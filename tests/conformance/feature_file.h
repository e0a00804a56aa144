// Reads the part of Gherkin that openCypher's conformance suite uses.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace nexus::test {

using Table = std::vector<std::vector<std::string>>;

struct ScenarioStep {
  std::string sentence;  // Without its first word.
  std::string text;
  Table table;
};

struct Scenario {
  std::string name;
  bool is_ignored = false;
  std::vector<ScenarioStep> steps;
};

// An outline gives one scenario for each of its examples.
std::vector<Scenario> ReadFeatureFile(const std::filesystem::path& path);

}  // namespace nexus::test
