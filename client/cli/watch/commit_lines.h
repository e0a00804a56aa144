#pragma once

#include <string>

#include "client/cli/output/printer.h"

namespace nexus::cli {

// Writes commits that may arrive in parts. In JSON each is one line, an object with its changes in
// `changes`. In the other formats each change is a line, which begins with the epoch.
class CommitLines {
 public:
  CommitLines(Printer& printer, uint64_t count) : printer_(printer), left_(count) {}

  OutputFormat format() const { return printer_.format(); }
  // Whether as many commits as were asked for have ended.
  bool is_done() const { return left_ == 0; }

  // For CSV.
  void SetHeadings(Record shape);
  // It does nothing within a commit. JSON shows `details` too.
  void Begin(uint64_t epoch, Record details = {});
  // Of JSON or CSV.
  void Add(Record change);
  // Of a table.
  void Add(std::string_view text);
  void End();

  void Flush() { printer_.out().Flush(); }

 private:
  Printer& printer_;
  uint64_t left_;
  uint64_t epoch_ = 0;
  bool is_open_ = false;
  bool has_changes_ = false;
};

}  // namespace nexus::cli
