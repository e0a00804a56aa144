#pragma once

#include "client/cli/watch/commit_lines.h"
#include "nexus/v1/feed_service.pb.h"

namespace nexus::cli {

// Prints the responses of a live query.
class UpdatePrinter {
 public:
  UpdatePrinter(Printer& printer, uint64_t count) : lines_(printer, count) {}

  // Returns whether it wants more.
  bool Print(const v1::SubscribeResponse& part);

 private:
  Record Introduce(const v1::SubscribeResponse& first);
  void Print(const v1::WeightedRow& change);

  CommitLines lines_;
  NameList columns_;
};

}  // namespace nexus::cli
