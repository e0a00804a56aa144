#include "server/grpc/import/importer.h"

#include "base/log.h"
#include "server/grpc/import/key_bindings.h"

namespace nexus::rpc {

Importer::Importer(BulkLoad load, const v1::ImportBegin& begin, const Limits& limits,
                   const Cancellation& cancellation)
    : load_(std::move(load)),
      state_{load_,
             limits,
             cancellation,
             KeySpaces(load_.before(), begin.bindings(), limits, cancellation),
             begin.skip_bad_rows(),
             begin.skip_duplicate_nodes(),
             begin.skip_bad_relationships()} {}

std::unique_ptr<RowBatch> Importer::Open(const v1::ImportRequest& message) {
  try {
    if (message.has_nodes()) return RowBatch::Open(message.nodes(), state_);
    return RowBatch::Open(message.relationships(), state_);
  } catch (const Error& error) {
    const v1::RowSource& source =
        message.has_nodes() ? message.nodes().source() : message.relationships().source();
    throw Error(error.code(), "The rows from {} cannot be used. {} Nothing was imported.",
                Quoted(source.name()), error.what());
  }
}

v1::ImportSummary Importer::Commit() {
  StoreKeyBindings(state_.new_bindings, load_);
  state_.cancellation.Check();
  v1::ImportSummary& summary = state_.summary;
  summary.set_epoch(Raw(load_.Commit(state_.cancellation)));
  for (const std::string& warning : load_.skipped_values()) summary.add_warnings(warning);
  LogInfo(fmt::format("Imported {} nodes and {} relationships as epoch {}; skipped {} rows.",
                      summary.nodes(), summary.relationships(), summary.epoch(),
                      summary.skipped_rows()));
  return summary;
}

}  // namespace nexus::rpc
