#pragma once

#include <deque>

#include "server/code/code_graph.h"
#include "server/code/line_search.h"
#include "server/code/syntax/outline.h"

namespace nexus::code {

// SearchCodeRequest says what each means.
struct SearchOptions {
  std::string pattern;
  PatternOptions matching;
  std::vector<std::string> repositories;
  std::vector<std::string> languages;
  std::vector<std::string> paths;
  uint32_t lines_before = 0;
  uint32_t lines_after = 0;
  uint64_t limit = 0;
  uint64_t limit_per_file = 0;
  bool symbols = false;
  std::vector<std::string> kinds;
};

// One search of a snapshot, which gives its lines one at a time and may pause between any two.
class CodeSearch {
 public:
  struct File {
    std::string_view repository;
    std::string path;
    NodeId node{};
  };

  // What it points to is valid until the next step.
  struct Line {
    uint32_t number = 0;
    std::string_view text;
    std::optional<std::string_view> match;  // Within the text. A line of context has none.
    const Symbol* symbol = nullptr;
  };

  // Finds the files that may match. Throws kNotFound or kInvalidArgument for wrong options.
  CodeSearch(const Snapshot& snapshot, SearchOptions options, Tick tick);

  size_t repository_count() const { return repositories_.size(); }
  uint64_t files_read() const { return next_file_; }
  bool is_truncated() const { return is_truncated_; }

  // Reads the next file that may match. Null after the last.
  const File* NextFile(Tick tick);
  // These are of that file.
  std::string language() const;
  bool is_unparsed() const { return ahead_.front().is_unparsed; }
  std::optional<Line> NextLine(Tick tick);

 private:
  struct Match {
    std::string_view part;
    const Symbol* symbol = nullptr;
    size_t line_start = 0;
    size_t context_start = 0;
  };

  // What a file has, if it may match.
  struct Content {
    std::string text;
    std::vector<Symbol> symbols;  // Those that match.
    bool is_unparsed = false;
  };

  void ChooseRepositories();
  void ChooseFiles(Tick tick);
  // From any thread.
  void Read(const File& file, Content& content) const;
  void ReadAhead(Tick tick);
  void FindMatch(Tick tick);
  Line TakeLine();

  const CodeGraph graph_;
  const SearchOptions options_;
  LineSearch lines_;
  std::vector<std::string> repositories_;  // Sorted.
  std::vector<File> files_;
  size_t next_file_ = 0;
  uint64_t match_count_ = 0;
  bool is_truncated_ = false;

  std::deque<Content> ahead_;  // Of the file in hand, and the next ones.
  std::string_view text_;
  uint64_t matches_in_file_ = 0;
  std::optional<Match> match_;  // The next one to give.
  bool wants_match_ = false;
  size_t at_ = 0;        // The start of the first line that has not been given or passed.
  uint32_t number_ = 0;  // Of the line before that.
  uint32_t after_left_ = 0;
};

}  // namespace nexus::code
