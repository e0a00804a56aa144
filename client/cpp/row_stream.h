#pragma once

#include <memory>

#include "client/cpp/stream.h"
#include "nexus/v1/query.pb.h"

namespace nexus::client {

// The rows of a query, as a range to go through once. It holds one response at a time, and stepping
// may throw Error. Destroying it abandons the rest.
class RowStream {
 public:
  // Waits for the first row or the end, so a refused query throws here.
  explicit RowStream(ResponseReader read);

  auto begin() { return rows_.begin(); }
  std::default_sentinel_t end() const { return {}; }

  const google::protobuf::RepeatedPtrField<std::string>& columns() const {
    return frame_->columns();
  }
  // Skips the rows that are left.
  const v1::QuerySummary& Finish();

 private:
  std::shared_ptr<v1::QueryResponse> frame_;  // All but the rows.
  Stream<v1::QueryResponse, v1::Row, &v1::QueryResponse::rows, &v1::QueryResponse::rows_size> rows_;
};

}  // namespace nexus::client
