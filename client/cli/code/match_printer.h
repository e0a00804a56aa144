#pragma once

#include "client/cli/output/printer.h"
#include "nexus/v1/code_service.pb.h"

namespace nexus::cli {

// Prints the parts of a code search as they come: as grep does, as one JSON object, or as CSV.
class MatchPrinter {
 public:
  struct Style {
    bool only_paths = false;
    bool has_context = false;
    bool has_symbols = false;
  };

  MatchPrinter(Printer& printer, Style style)
      : printer_(printer), style_(style), is_terminal_(printer.out().is_terminal()) {}

  void Print(const v1::SearchCodeResponse& part);
  // After the last part.
  void End(bool is_truncated);

 private:
  using File = v1::SearchCodeResponse::File;

  void Begin();
  Record RecordOf(const File& file, const v1::CodeLine& line) const;
  void AddJson(const File& file, const v1::CodeLine& line);
  void AddText(const std::string& name, const File& file, const v1::CodeLine& line);

  Printer& printer_;
  const Style style_;
  const bool is_terminal_;
  bool has_begun_ = false;
  std::optional<std::pair<uint64_t, uint32_t>> last_;  // The file and the line.
  std::string text_;
  std::string context_json_;
};

}  // namespace nexus::cli
