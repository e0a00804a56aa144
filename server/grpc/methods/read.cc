#include "server/grpc/methods/read.h"

#include "server/grpc/methods/listings.h"
#include "server/grpc/methods/lookups.h"
#include "server/grpc/methods/record_reads.h"
#include "server/grpc/methods/searches.h"

namespace nexus::rpc {

std::unique_ptr<Read> Read::Start(const v1::Operation& operation, const ReadContext& context) {
  context.request.job().Reset();
  switch (operation.kind_case()) {
    case v1::Operation::kGetNode:
      return StartLookup(operation.get_node(), context);
    case v1::Operation::kBatchGetNodes:
      return StartLookup(operation.batch_get_nodes(), context);
    case v1::Operation::kGetRelationship:
      return StartLookup(operation.get_relationship(), context);
    case v1::Operation::kBatchGetRelationships:
      return StartLookup(operation.batch_get_relationships(), context);
    case v1::Operation::kFindShortestPath:
      return StartLookup(operation.find_shortest_path(), context);
    case v1::Operation::kScanNodes:
      return StartListing(operation.scan_nodes(), context);
    case v1::Operation::kScanRelationships:
      return StartListing(operation.scan_relationships(), context);
    case v1::Operation::kListNeighbors:
      return StartListing(operation.list_neighbors(), context);
    case v1::Operation::kTraverse:
      return StartListing(operation.traverse(), context);
    case v1::Operation::kSearchVectors:
      return StartSearch(operation.search_vectors(), context);
    case v1::Operation::kBatchSearchVectors:
      return StartSearch(operation.batch_search_vectors(), context);
    case v1::Operation::kSearchText:
      return StartSearch(operation.search_text(), context);
    case v1::Operation::kSearchHybrid:
      return StartSearch(operation.search_hybrid(), context);
    case v1::Operation::kGetRecords:
      return StartRecordRead(operation.get_records(), context);
    case v1::Operation::kHasRecords:
      return StartRecordRead(operation.has_records(), context);
    case v1::Operation::kCountRecords:
      return StartRecordRead(operation.count_records(), context);
    case v1::Operation::kScanRecords:
      return StartRecordRead(operation.scan_records(), context);
    case v1::Operation::kListTables:
      return StartRecordRead(operation.list_tables(), context);
    case v1::Operation::kWriteRecords:
      throw Error(ErrorCode::kInvalidArgument,
                  "A pipeline cannot write records. Use WriteRecords, or Transact.");
    case v1::Operation::kMutate:
    case v1::Operation::kQuery:
    case v1::Operation::KIND_NOT_SET:
      break;
  }
  throw Error(ErrorCode::kInvalidArgument, "The operation has no kind that this server knows.");
}

Task<> Read::Next(v1::OperationResult& result) {
  for (;;) {
    context_.request.Check();
    const Progress progress = Step(result);
    if (progress != Progress::kPaused) {
      result.set_more(progress == Progress::kChunkReady);
      co_return;
    }
    co_await Pause();
  }
}

Task<> Read::Pause() { co_await context_.request.Yield(); }

void Read::CheckResultSize(uint64_t bytes) const {
  if (bytes > service::MaxResultBytes(context_.settings)) throw ResponseTooLarge(context_.settings);
}

Error ResponseTooLarge(const config::Settings& settings) {
  return {ErrorCode::kLimitExceeded,
          "The response would be larger than max_message_bytes ({}). Ask for fewer items or, "
          "with a projection, for fewer properties.",
          settings.max_message_bytes};
}

}  // namespace nexus::rpc
