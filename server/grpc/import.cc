#include "base/log.h"
#include "server/grpc/arena_message.h"
#include "server/grpc/handlers.h"
#include "server/grpc/import/importer.h"
#include "server/service/transaction.h"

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

// Takes all rows up to the client's commit, and ends on a worker.
Task<v1::ImportSummary> ReceiveRows(Call& call, ImportWriter writer, const v1::ImportBegin& begin) {
  co_await call.request().Yield();
  Importer importer(writer, begin, call.database().limits(), call.request().cancellation());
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
  co_return importer.Finish();
}

void ReportImport(Call& call, v1::ImportSummary summary, Epoch epoch,
                  const std::vector<std::string>& warnings) {
  summary.set_epoch(Raw(epoch));
  for (const std::string& warning : warnings) summary.add_warnings(warning);
  LogInfo(fmt::format("Imported {} nodes and {} relationships as epoch {}; skipped {} rows.",
                      summary.nodes(), summary.relationships(), summary.epoch(),
                      summary.skipped_rows()));
  v1::ImportResponse response;
  *response.mutable_summary() = std::move(summary);
  call.Reply(response);
}

Task<> RunBulkLoad(Call& call, BulkLoad& load, const v1::ImportBegin& begin) {
  v1::ImportSummary summary = co_await ReceiveRows(call, ImportWriter(load), begin);
  const Epoch epoch = load.Commit(call.request().cancellation());
  ReportImport(call, std::move(summary), epoch, load.skipped_values());
}

Task<> RunUpsert(Call& call, service::Transaction& transaction, const v1::ImportBegin& begin) {
  WriteTransaction& writer = transaction.writer();
  v1::ImportSummary summary = co_await ReceiveRows(call, ImportWriter(writer), begin);
  writer.CheckIndexes();
  const std::vector<std::string> warnings = writer.TakeSkippedValues();
  const Epoch epoch = co_await transaction.Commit(service::DiskWait::kHereIfAlone);
  ReportImport(call, std::move(summary), epoch, warnings);
}

}  // namespace

Task<> ServeImport(Call& call) {
  call.set_idle_limit(call.server().import_idle_limit());
  v1::ImportRequest first;
  co_await call.Receive(first);
  if (!first.has_begin()) {
    throw Error(ErrorCode::kInvalidState, "An import's first message must be begin.");
  }
  if (!first.begin().upsert()) {
    BulkLoad load = co_await call.database().BeginBulkLoad(call.request());
    co_return co_await FailOnWorker(call, RunBulkLoad(call, load, first.begin()));
  }
  // A node that is hidden from the caller would be added a second time.
  call.database().RequireSeeingAll("Importing");
  service::Transaction transaction = co_await service::Transaction::Begin(
      call.database(), call.request(), service::Transaction::Mode::kWrite,
      service::Concurrency::kExclusive);
  call.request().LimitWriterHold(call.server().import_hold_limit());
  co_await FailOnWorker(call, RunUpsert(call, transaction, first.begin()));
}

}  // namespace nexus::rpc
