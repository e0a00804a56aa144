#include "storage/index/hnsw/method.h"

#include "storage/index/hnsw/check.h"
#include "storage/index/hnsw/index.h"
#include "storage/index/hnsw/saved_files.h"
#include "storage/index/hnsw/worker.h"
#include "storage/index/hnsw/writer.h"

namespace nexus::hnsw {
namespace {

// In the byte of the metric.
constexpr uint8_t kRefusesInvalid = 0x80;

class VectorMethod final : public IndexMethod {
 public:
  VectorMethod()
      : IndexMethod({.kind = IndexKind::kVector,
                     .noun = "vector",
                     .type_name = "VECTOR",
                     .providers = {"vector-1.0", "vector-2.0"}}) {}

  std::optional<std::string> FindFault(const IndexDefinition& index) const override {
    const VectorOptions& options = index.vector;
    if (index.target.keys.size() != 1) return "a vector index is on one property";
    if (options.metric > Metric::kDotProduct) return "its kind is unknown";
    if (options.dimensions > VectorOptions::kMaxDimensions) {
      return fmt::format("a vector has at most {} dimensions", VectorOptions::kMaxDimensions);
    }
    if (options.m == 0 || options.m > VectorOptions::kMaxM) {
      return fmt::format("m must be from 1 to {}", VectorOptions::kMaxM);
    }
    if (options.ef_construction == 0 ||
        options.ef_construction > VectorOptions::kMaxEfConstruction) {
      return fmt::format("ef_construction must be from 1 to {}", VectorOptions::kMaxEfConstruction);
    }
    return std::nullopt;
  }

  void EncodeOptions(const IndexDefinition& index, Encoder& out) const override {
    const VectorOptions& options = index.vector;
    out.Fixed<uint8_t>(Raw(options.metric) | (options.skips_invalid ? 0 : kRefusesInvalid));
    out.Varint(options.dimensions);
    out.Varint(options.m);
    out.Varint(options.ef_construction);
  }

  void DecodeOptions(Decoder& in, IndexDefinition& index) const override {
    const auto number = [&] { return static_cast<uint32_t>(in.Varint()); };
    const auto metric = in.Fixed<uint8_t>();
    index.vector = {static_cast<Metric>(metric & ~kRefusesInvalid), number(), number(), number(),
                    (metric & kRefusesInvalid) == 0};
  }

  std::unique_ptr<IndexWriter> NewWriter(IndexDraft& draft) const override {
    return std::make_unique<VectorWriter>(draft);
  }
  std::unique_ptr<IndexCheck> NewCheck(const IndexCheck::Context& context) const override {
    return std::make_unique<VectorCheck>(context);
  }
  std::unique_ptr<IndexWorker> NewWorker() const override {
    return std::make_unique<VectorWorker>();
  }

  void RecordWorkerFiles(const IndexedState& state, Catalog& catalog) const override {
    RecordVectorFiles(state, catalog);
  }

  // The worker reads the files later.
  bool Load(const DataDirectory&, const Catalog& catalog, IndexedState& state) const override {
    state.kinds.Mutable<Versions>(kind()) = VersionsInCatalog(catalog);
    return false;
  }

  IndexStatus StatusOf(const IndexedState& state, const IndexDefinition& index) const override {
    const Status status = VersionOf(state, index).status();
    return {status.is_online, status.is_online ? 1 : status.share_done};
  }
};

}  // namespace

const IndexMethod& Method() {
  static const VectorMethod kMethod;
  return kMethod;
}

}  // namespace nexus::hnsw
