#pragma once

#include "storage/wal/history.h"

namespace nexus {

// Reads the commits of a range of epochs from the WAL's files, with none left out.
class CommitSequence {
 public:
  // Those after `after`, up to `last`, which was durable when `logs` was made.
  CommitSequence(LogHistory logs, const DatabaseId& database_id, Cipher cipher, Epoch after,
                 Epoch last)
      : logs_(std::move(logs)),
        database_id_(database_id),
        cipher_(std::move(cipher)),
        reached_(after),
        last_(last) {}

  Epoch reached() const { return reached_; }
  bool done() const { return reached_ >= last_; }

  // Visits what one more frame has of them, which may be none, or a part of one. Throws
  // kHistoryUnavailable if the next commit is in no file.
  void Step(CommitVisitor visit);

 private:
  LogHistory logs_;
  const DatabaseId database_id_;
  const Cipher cipher_;
  std::optional<LogReader> reader_;
  Epoch reached_;
  const Epoch last_;
};

}  // namespace nexus
