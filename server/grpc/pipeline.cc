// The Pipeline method. Results leave in the order of their operations:
//
//   operation -> commits_ (writes that wait for the disk) -> outbox_ -> the one write under way
//
// Writes in a row do not wait for each other, and so share syncs. A read must see them, so it
// starts only when commits_ is empty, and goes straight to the outbox. Whenever the pipeline pauses
// it moves results along; when they pile up it runs no more operations, and so stops reading.
// A query goes the way of a read, and awaits its own commit.
#include <deque>

#include "proto/error_codec.h"
#include "server/grpc/arena_message.h"
#include "server/grpc/handlers.h"
#include "server/grpc/methods/mutations.h"
#include "server/grpc/methods/query_answer.h"
#include "server/grpc/methods/read.h"
#include "server/grpc/result_outbox.h"

namespace nexus::rpc {
namespace {

using service::Task;

constexpr size_t kMaxUnansweredMutations = 4096;
constexpr uint64_t kOperationsPerTurn = 512;

class Pipeline {
 public:
  explicit Pipeline(Call& call)
      : call_(call), database_(call.database()), request_(call.request()) {
    request_.set_before_pause([this] { MoveResultsAlong(); });
  }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline() { request_.set_before_pause(nullptr); }

  Task<> Run() {
    try {
      co_await RunOperations();
    } catch (...) {
      if (!failure_) failure_ = std::current_exception();
    }
    // However the stream ends, its client hears of every write that was made.
    for (MoveResultsAlong(); !commits_.empty() && !lost_result_; MoveResultsAlong()) {
      co_await request_.Sleep();
    }
    while (!outbox_.empty()) call_.Reply(outbox_.Take());
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  enum class Need : uint8_t { kMessage, kRoom, kRoomAndEarlierWrites };

  struct Commit {
    service::PendingCommit outcome;
    v1::OperationResult result;
    size_t mutations;
  };

  Task<> RunOperations() {
    ArenaMessage<v1::PipelineRequest> message;
    for (uint64_t count = 1;; message.Reset()) {
      call_.ReadAhead();
      co_await WaitFor(Need::kMessage);
      const bool received = co_await call_.Receive(*message);
      if (!received) co_return;
      call_.ReadAhead();
      for (const v1::Operation& operation : message->operations()) {
        if (count++ % kOperationsPerTurn == 0) co_await request_.Yield();
        const Need need = operation.has_mutate() ? Need::kRoom : Need::kRoomAndEarlierWrites;
        if (!Has(need)) co_await WaitFor(need);
        if (operation.has_mutate()) {
          co_await RunWrite(operation);
        } else if (operation.has_query()) {
          co_await RunQuery(operation);
        } else {
          co_await RunRead(operation);
        }
      }
    }
  }

  Task<> RunWrite(const v1::Operation& operation) {
    v1::OperationResult result;
    result.set_tag(operation.tag());
    std::optional<service::PendingCommit> outcome;
    try {
      outcome = co_await Mutate(database_, request_, operation.mutate(),
                                service::DiskWait::kInBackground, *result.mutable_mutate());
    } catch (const Error& refusal) {
      request_.cancellation().ThrowIfStopped();
      outcome.emplace(request_).Resolve(Epoch{}, refusal);
    }
    const size_t mutations = 1 + static_cast<size_t>(operation.mutate().mutations_size());
    commits_.push_back({*std::move(outcome), std::move(result), mutations});
    unanswered_mutations_ += mutations;
  }

  Task<> RunRead(const v1::Operation& operation) {
    const Snapshot snapshot = database_.GetSnapshot(request_);
    std::unique_ptr<Read> read;
    for (;;) {
      try {
        if (!read)
          read = Read::Start(operation, {snapshot, request_, database_.settings(), database_});
        co_await read->Next(*result_);
      } catch (...) {
        PutFailureInResult();
      }
      if (!SendResult(operation)) co_return;
      co_await WaitFor(Need::kRoom);
    }
  }

  Task<> RunQuery(const v1::Operation& operation) {
    QueryAnswer answer(database_, request_, nullptr, operation.query(), QueryAnswer::Parts::kMany);
    for (;;) {
      try {
        const bool more = co_await answer.Next(*result_->mutable_query());
        result_->set_more(more);
      } catch (...) {
        PutFailureInResult();
      }
      if (!SendResult(operation)) break;
      co_await WaitFor(Need::kRoom);
    }
    // A command does not stop its own request, which must not go on with rights that it has lost.
    if (answer.is_command()) database_.server().access().Review(request_);
  }

  void PutFailureInResult() {
    request_.cancellation().ThrowIfStopped();
    *result_->mutable_error() = proto::EncodeError(CurrentError());
  }

  // Returns whether more follow.
  bool SendResult(const v1::Operation& operation) {
    result_->set_tag(operation.tag());
    outbox_.Add(*result_);
    const bool more = result_->more();
    result_.Reset();
    return more;
  }

  bool Has(Need need) const {
    if (failure_) std::rethrow_exception(failure_);
    if (need == Need::kMessage) return call_.readable();
    if (need == Need::kRoomAndEarlierWrites && !commits_.empty()) return false;
    return outbox_.bytes() < service::kChunkBytes &&
           unanswered_mutations_ < kMaxUnansweredMutations;
  }

  Task<> WaitFor(Need need) {
    while (!Has(need)) {
      MoveResultsAlong();
      if (Has(need)) break;
      request_.cancellation().ThrowIfStopped();
      if (need == Need::kMessage && database_.server().open_requests().draining()) {
        throw service::ShuttingDown();
      }
      // Between operations a pipeline holds nothing, so only a client that does not read times out.
      if (call_.writable()) {
        co_await request_.Sleep();
      } else {
        co_await write_wait_->Sleep();
      }
    }
  }

  void MoveResultsAlong() noexcept {
    try {
      while (!lost_result_ && !commits_.empty() && commits_.front().outcome.ready()) AnswerCommit();
      if (outbox_.empty() || !call_.writable()) return;
      write_wait_.emplace(request_, call_.idle_limit());
      call_.Write(outbox_.Take());
    } catch (...) {
      lost_result_ = true;
      failure_ = std::current_exception();
      request_.Wake();
    }
  }

  void AnswerCommit() {
    Commit& commit = commits_.front();
    try {
      commit.result.mutable_mutate()->set_epoch(Raw(commit.outcome.Get()));
    } catch (const Error& error) {
      *commit.result.mutable_error() = proto::EncodeError(request_.Explain(error));
    }
    outbox_.Add(commit.result);
    unanswered_mutations_ -= commit.mutations;
    commits_.pop_front();
  }

  Call& call_;
  service::Database& database_;
  service::Request& request_;
  std::deque<Commit> commits_;
  size_t unanswered_mutations_ = 0;
  ArenaMessage<v1::OperationResult> result_;
  ResultOutbox outbox_;
  std::optional<service::ClientWait> write_wait_;
  std::exception_ptr failure_;
  bool lost_result_ = false;  // For want of memory. No later result may be sent in its place.
};

}  // namespace

Task<> ServePipeline(Call& call) {
  Pipeline pipeline(call);
  co_await pipeline.Run();
}

}  // namespace nexus::rpc
