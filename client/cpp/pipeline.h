#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

#include "client/cpp/batch.h"
#include "nexus/v1/graph_service.pb.h"

namespace nexus::client {

class Call;

struct PipelineOptions {
  // Submit waits while this many operations are unanswered.
  size_t max_in_flight = 8192;
  // A message is sent once it has this many operations, or this many bytes.
  size_t max_message_operations = 512;
  size_t max_message_bytes = size_t{256} << 10;
};

// Runs many independent operations without waiting for each. For one thread at a time.
//
// Results come in order, to a handler that runs inside Submit, Drain and Finish, and that must not
// call them. A failed operation is a result with `error` set; a failure of the stream throws.
// Without Drain or Finish at the end, unanswered operations may or may not run.
class Pipeline {
 public:
  using Handler = std::function<void(const v1::OperationResult&)>;

  Pipeline(Pipeline&&) noexcept;
  Pipeline& operator=(Pipeline&&) noexcept;
  ~Pipeline();

  void Submit(v1::Operation operation);
  void GetNode(uint64_t id, uint64_t tag = 0);
  void Mutate(const Batch& batch, uint64_t tag = 0);

  // Waits for the results of all that was submitted.
  void Drain();
  // Drains, and ends the stream.
  void Finish();

 private:
  friend class Client;

  Pipeline(std::unique_ptr<Call> call, Handler handler, const PipelineOptions& options);

  void CheckUsable() const;
  void SendQueued();
  void ReceiveResults();

  std::unique_ptr<Call> call_;
  Handler handler_;
  PipelineOptions options_;
  v1::PipelineRequest queued_;
  size_t queued_bytes_ = 0;
  size_t in_flight_ = 0;
  bool in_handler_ = false;  // Stays set if the handler throws, as results were then dropped.
};

}  // namespace nexus::client
