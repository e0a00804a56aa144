#pragma once

#include "client/cli/watch/commit_lines.h"
#include "nexus/v1/feed_service.pb.h"

namespace nexus::cli {

// Prints the responses of the change feed. A snapshot is shown as a commit that creates everything.
class FeedPrinter {
 public:
  FeedPrinter(Printer& printer, uint64_t count) : lines_(printer, count) {}

  // Returns whether it wants more.
  bool Print(const v1::WatchResponse& part);
  // The last that has been printed whole.
  std::optional<uint64_t> epoch() const { return epoch_; }

 private:
  void PrintSnapshot(const v1::WatchResponse& part);
  void Print(const v1::Change& change);
  // `details` follow the subject in JSON and CSV, and `text` does for people.
  void Print(std::string_view kind, const v1::ResultValue& subject, Record details = {},
             std::string_view text = "");

  CommitLines lines_;
  std::optional<uint64_t> epoch_;
};

}  // namespace nexus::cli
