#include "client/cli/shell/completion.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include <algorithm>

#include "base/text/printable.h"
#include "client/cli/query/result_text.h"

namespace nexus::cli {
namespace {

constexpr std::chrono::seconds kPatience{2};
constexpr auto kKeywords = std::to_array<std::string_view>({"AND",          "AS",
                                                            "ASCENDING",    "CALL",
                                                            "CASE",         "CONSTRAINT",
                                                            "CONTAINS",     "CREATE",
                                                            "DELETE",       "DESCENDING",
                                                            "DETACH",       "DISTINCT",
                                                            "DROP",         "ELSE",
                                                            "END",          "EXISTS",
                                                            "EXPLAIN",      "FOREACH",
                                                            "INDEX",        "LIMIT",
                                                            "LOAD CSV",     "MATCH",
                                                            "MERGE",        "NOT",
                                                            "NULL",         "OPTIONAL MATCH",
                                                            "ORDER BY",     "PROFILE",
                                                            "REMOVE",       "REQUIRE",
                                                            "RETURN",       "SET",
                                                            "SHOW",         "SKIP",
                                                            "STARTS WITH",  "THEN",
                                                            "TRANSACTIONS", "UNION",
                                                            "UNIQUE",       "UNWIND",
                                                            "WHEN",         "WHERE",
                                                            "WITH",         "YIELD"});

bool IsInWord(char byte) {
  return absl::ascii_isalnum(byte) || byte == '_' || !absl::ascii_isascii(byte);
}

// The innermost bracket that is open at the end of `text`, or 0.
char OpenBracket(std::string_view text) {
  std::string open;
  for (const char byte : text) {
    if (byte == '(' || byte == '[' || byte == '{') open += byte;
    if ((byte == ')' || byte == ']' || byte == '}') && !open.empty()) open.pop_back();
  }
  return open.empty() ? '\0' : open.back();
}

// The procedure that lists the names that can follow `before`, if any can.
const char* ListingAfter(std::string_view before) {
  const char bracket = OpenBracket(before);
  if (before.ends_with('.')) return "CALL db.propertyKeys()";
  if (before.ends_with(':') || ((before.ends_with('|') || before.ends_with('&')) && bracket != 0)) {
    return bracket == '[' ? "CALL db.relationshipTypes()" : "CALL db.labels()";
  }
  before = before.substr(0, before.find_last_not_of(" \t\n") + 1);
  const bool starts_entry = bracket == '{' && (before.ends_with('{') || before.ends_with(','));
  return starts_entry ? "CALL db.propertyKeys()" : nullptr;
}

std::vector<std::string> AskForNames(const client::Client& client, const char* listing) {
  std::vector<std::string> names;
  try {
    for (const v1::Row& row : client.WithTimeout(kPatience).StreamQuery(listing)) {
      names.push_back(row.values().at(0).value().string_value());
    }
  } catch (const client::Error&) {
    names.clear();
  }
  return names;
}

}  // namespace

Completions CompleteCypher(std::string_view text, const Session& session,
                           const client::Client& client) {
  size_t start = text.size();
  const bool is_quoted = std::ranges::count(text, '`') % 2 == 1;
  if (is_quoted) start = text.rfind('`');
  while (!is_quoted && start > 0 && IsInWord(text[start - 1])) --start;
  const std::string_view before = text.substr(0, start);
  const std::string word(text.substr(start + (is_quoted ? 1 : 0)));

  Completions found{.replaced_bytes = text.size() - start};
  const auto offer = [&](const std::string& name, const std::string& spelling) {
    // A name with control characters could command the terminal.
    if (absl::StartsWithIgnoreCase(name, word) && Printable(name) == name) {
      found.candidates.push_back(spelling);
    }
  };
  if (before.ends_with(':') && before.find_first_not_of(" \t\n") == start - 1) {
    for (const std::string_view command : Session::kCommands) {
      offer(std::string(command.substr(1)), std::string(command.substr(1)));
    }
  } else if (before.ends_with('$')) {
    for (const auto& [name, value] : session.parameters()) offer(name, CypherName(name));
  } else if (const char* listing = ListingAfter(before)) {
    for (const std::string& name : AskForNames(client, listing)) offer(name, CypherName(name));
  } else if (!word.empty()) {
    for (const std::string_view keyword : kKeywords)
      offer(std::string(keyword), std::string(keyword));
  }
  std::ranges::sort(found.candidates);
  return found;
}

}  // namespace nexus::cli
