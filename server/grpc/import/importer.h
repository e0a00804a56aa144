#pragma once

#include <memory>

#include "nexus/v1/import.pb.h"
#include "server/grpc/import/row_batch.h"

namespace nexus::rpc {

// One import, as proto/nexus/v1/import.proto describes it. Any call may take long.
// After an error it may only be destroyed.
class Importer {
 public:
  // `limits` and `cancellation` must outlive it.
  Importer(ImportWriter writer, const v1::ImportBegin& begin, const Limits& limits,
           const Cancellation& cancellation);
  Importer(const Importer&) = delete;
  Importer& operator=(const Importer&) = delete;

  // The message must hold nodes or relationships. Finish one batch before opening the next.
  std::unique_ptr<RowBatch> Open(const v1::ImportRequest& message);

  // After the last row. The caller commits, and adds the epoch and the warnings.
  v1::ImportSummary Finish();

 private:
  ImportState state_;
};

}  // namespace nexus::rpc
