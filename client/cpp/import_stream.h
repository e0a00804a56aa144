#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "nexus/v1/import.pb.h"

namespace nexus::client {

class Call;

// Loads rows as one commit; destroyed before Commit, it imports nothing. For one thread at a time.
//
// The server works on one batch while the next is being made, so a bad row may throw from a later
// Add, or from Commit. Batches of about a megabyte are fastest.
class ImportStream {
 public:
  // Runs inside Add and Commit, for each row left out under `skip_bad_rows`.
  using SkipHandler = std::function<void(const v1::SkippedRow&)>;

  ImportStream(ImportStream&&) noexcept;
  ImportStream& operator=(ImportStream&&) noexcept;
  ~ImportStream();

  void Add(const v1::NodeRows& rows);
  void Add(const v1::RelationshipRows& rows);

  // Returns once the import is durable.
  v1::ImportSummary Commit();

 private:
  friend class Client;

  ImportStream(std::unique_ptr<Call> call, const v1::ImportBegin& begin, SkipHandler on_skip);

  void Send(const v1::ImportRequest& request);
  void ReceiveResponse();

  std::unique_ptr<Call> call_;
  SkipHandler on_skip_;
  std::optional<v1::ImportSummary> summary_;
};

}  // namespace nexus::client
