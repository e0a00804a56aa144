#include "server/grpc/arena_message.h"
#include "server/grpc/handlers.h"
#include "server/grpc/import/importer.h"

namespace nexus::rpc {
namespace {

using service::Task;

// With one more step of rows, each at its longest, this still fits the least max_message_bytes.
constexpr int kSkippedRowsPerMessage = 128;

Task<> AddRows(Call& call, Importer& importer, const v1::ImportRequest& message) {
  co_await call.request().Yield();
  const std::unique_ptr<RowBatch> batch = importer.Open(message);
  v1::ImportResponse response;
  v1::SkippedRows& skipped = *response.mutable_skipped();
  while (!batch->done()) {
    co_await call.request().Yield();
    batch->Step(skipped);
    if (skipped.rows().empty()) continue;
    if (batch->done() || skipped.rows_size() >= kSkippedRowsPerMessage) {
      co_await call.AwaitWritable();
      call.Write(response);
      skipped.Clear();
    }
  }
}

Task<> RunImport(Call& call, Importer& importer) {
  v1::ImportResponse response;
  response.mutable_started();
  call.Write(response);
  for (ArenaMessage<v1::ImportRequest> message;; message.Reset()) {
    const bool received = co_await call.Receive(*message);
    if (!received) {
      throw Error(ErrorCode::kInvalidState,
                  "The stream ended before commit. Nothing was imported.");
    }
    if (message->has_commit()) break;
    if (message->has_begin()) {
      throw Error(ErrorCode::kInvalidState, "The import has already begun. Nothing was imported.");
    }
    if (!message->has_nodes() && !message->has_relationships()) {
      throw Error(ErrorCode::kInvalidArgument,
                  "The message has no kind that this server knows. Nothing was imported.");
    }
    call.ReadAhead();
    co_await AddRows(call, importer, *message);
  }
  co_await call.request().Yield();
  *response.mutable_summary() = importer.Commit();
  call.Reply(response);
}

}  // namespace

Task<> ServeImport(Call& call) {
  call.set_idle_limit(call.server().import_idle_limit());
  v1::ImportRequest first;
  co_await call.Receive(first);
  if (!first.has_begin()) {
    throw Error(ErrorCode::kInvalidState, "An import's first message must be begin.");
  }
  BulkLoad load = co_await call.database().BeginBulkLoad(call.request());
  co_await call.request().Yield();
  Importer importer(std::move(load), first.begin(), call.database().limits(),
                    call.request().cancellation());
  co_await FailOnWorker(call, RunImport(call, importer));
}

}  // namespace nexus::rpc
