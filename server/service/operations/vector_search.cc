#include "server/service/operations/vector_search.h"

#include "server/service/operations/entity_encoder.h"
#include "server/service/operations/search_filter.h"
#include "server/service/queries.h"
#include "storage/index/hnsw/metric.h"

namespace nexus::service {
namespace {

using Hits = google::protobuf::RepeatedPtrField<v1::Hit>;
using Floats = google::protobuf::RepeatedField<float>;

std::span<const float> SpanOf(const Floats& floats) {
  return {floats.data(), static_cast<size_t>(floats.size())};
}

// One search cannot pause. So the first step, on the front end's thread, gives up on one that takes
// long, and the later steps run on the queries' threads.
template <typename Message>
class VectorSearch : public Read {
 public:
  VectorSearch(const Message& message, const ReadContext& context)
      : Read(context),
        message_(message),
        index_(hnsw::RequireVectorIndex(*context.view.schema(), message.index())),
        encoder_(context.view, message) {}

 protected:
  // Returns false if it must be called again, after a pause.
  bool TrySearch(const Floats& vector, Hits& out) {
    if (is_first_step_ && message_.filter().ByteSizeLong() > kQuickFilterBytes) return false;
    if (is_first_step_ && message_.filter().has_query()) return false;
    if (work_ > kQuickWork) return false;
    if (!filter_) filter_.emplace(message_.filter(), index_.target.entity, context_);
    const hnsw::Search search{.vector = SpanOf(vector),
                              .k = message_.k(),
                              .ef = message_.effort().ef(),
                              .exact = message_.effort().exact(),
                              .among = filter_->among(),
                              .accepts = [this](uint64_t id) { return filter_->Accepts(id); }};
    std::vector<hnsw::Hit> hits;
    try {
      hits = hnsw::FindNearest(context_.view.state(), index_, search,
                               [this](uint64_t work) { Tick(work); });
    } catch (const TooLong&) {
      return false;
    }
    ++work_;
    CheckResultSize(result_bytes_ += kListBytes);
    for (const hnsw::Hit& hit : hits) Add(hit, *out.Add());
    return true;
  }

  const Message& message_;
  const IndexDefinition& index_;

 private:
  struct TooLong {};

  // About a millisecond.
  static constexpr uint64_t kQuickWork = 8192;
  static constexpr size_t kQuickFilterBytes = 4096;
  static constexpr size_t kListBytes = 6;

  Task<> Pause() override {
    is_first_step_ = false;
    work_ = 0;
    co_await context_.queries.TurnFor(context_.request);
  }

  void Tick(uint64_t work) {
    const uint64_t before = std::exchange(work_, work_ + work);
    if (work_ / kQuickWork == before / kQuickWork) return;
    if (is_first_step_) throw TooLong();
    context_.request.Check();
  }

  void Add(const hnsw::Hit& hit, v1::Hit& out) {
    out.set_id(hit.id);
    out.set_score(hit.score);
    if (message_.include_entities() && index_.target.entity == EntityKind::kNode) {
      encoder_.Encode(NodeId{hit.id}, *out.mutable_node());
    } else if (message_.include_entities()) {
      encoder_.Encode(context_.view.FindRelationship(RelId{hit.id}).value(),
                      *out.mutable_relationship());
    }
    CheckResultSize(result_bytes_ += ListedBytes(out));
  }

  const EntityEncoder encoder_;
  std::optional<SearchFilter> filter_;
  bool is_first_step_ = true;
  uint64_t work_ = 0;  // In this step.
  uint64_t result_bytes_ = 0;
};

class SearchOne final : public VectorSearch<v1::SearchVectorsRequest> {
  using VectorSearch::VectorSearch;

  Progress Step(v1::OperationResult& result) override {
    v1::SearchVectorsResponse& response = *result.mutable_search_vectors();
    response.set_epoch(Raw(context_.view.epoch()));
    return TrySearch(message_.vector(), *response.mutable_hits()) ? Progress::kDone
                                                                  : Progress::kPaused;
  }
};

class SearchMany final : public VectorSearch<v1::BatchSearchVectorsRequest> {
  using VectorSearch::VectorSearch;

  Progress Step(v1::OperationResult& result) override {
    v1::BatchSearchVectorsResponse& response = *result.mutable_batch_search_vectors();
    response.set_epoch(Raw(context_.view.epoch()));
    const VectorOptions& options = index_.vector;
    for (int next = response.results_size(); next < message_.vectors_size(); ++next) {
      const auto& vector = message_.vectors(next).values();
      if (const auto fault = hnsw::FindFault(SpanOf(vector), options)) {
        throw Error(ErrorCode::kInvalidArgument,
                    "The index {} cannot be searched for vectors[{}]: {}.", Quoted(index_.name),
                    next, *fault)
            .Because("InvalidVector");
      }
      if (TrySearch(vector, *response.add_results()->mutable_hits())) continue;
      response.mutable_results()->RemoveLast();
      return Progress::kPaused;
    }
    return Progress::kDone;
  }
};

}  // namespace

std::unique_ptr<Read> StartSearch(const v1::SearchVectorsRequest& message,
                                  const ReadContext& context) {
  return std::make_unique<SearchOne>(message, context);
}

std::unique_ptr<Read> StartSearch(const v1::BatchSearchVectorsRequest& message,
                                  const ReadContext& context) {
  return std::make_unique<SearchMany>(message, context);
}

}  // namespace nexus::service
