#include "server/grpc/import/importer.h"

#include "server/grpc/import/key_bindings.h"

namespace nexus::rpc {

Importer::Importer(ImportWriter writer, const v1::ImportBegin& begin, const Limits& limits,
                   const Cancellation& cancellation)
    : state_{writer,
             limits,
             cancellation,
             KeySpaces(writer.stored(), begin.bindings(), limits, cancellation),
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

v1::ImportSummary Importer::Finish() {
  StoreKeyBindings(state_.new_bindings, state_.writer);
  state_.cancellation.Check();
  return state_.summary;
}

}  // namespace nexus::rpc
