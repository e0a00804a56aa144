#include "server/grpc/methods/searches.h"

#include "server/grpc/methods/entity_encoder.h"
#include "server/grpc/methods/search_filter.h"
#include "storage/index/hnsw/metric.h"
#include "storage/index/hybrid/search.h"
#include "storage/schema/lookup.h"

namespace nexus::rpc {
namespace {

using Floats = google::protobuf::RepeatedField<float>;

std::span<const float> SpanOf(const Floats& floats) {
  return {floats.data(), static_cast<size_t>(floats.size())};
}

// One search cannot pause. So the first step, on the front end's thread, gives up on one that takes
// long, and the later steps run on the queries' threads.
template <typename Message>
class IndexSearch : public Read {
 public:
  IndexSearch(const Message& message, const IndexDefinition& index, const ReadContext& context)
      : Read(context), message_(message), index_(index), encoder_(context.view, message) {}

 protected:
  // Calls find(filter, tick), which must add its hits only once it has them all. After kPaused it
  // must be called again.
  template <typename Find>
  Progress Try(Find find) {
    if (is_first_step_ && message_.filter().ByteSizeLong() > kQuickFilterBytes)
      return Progress::kPaused;
    if (is_first_step_ && message_.filter().has_query()) return Progress::kPaused;
    if (work_ > kQuickWork) return Progress::kPaused;
    if (!filter_) filter_.emplace(message_.filter(), index_.target.entity, context_);
    try {
      find(*filter_, [this](uint64_t work) { Count(work); });
    } catch (const TooLong&) {
      return Progress::kPaused;
    }
    ++work_;
    CheckResultSize(result_bytes_ += kListBytes);
    return Progress::kDone;
  }

  hnsw::Search Nearest(const Floats& vector, const SearchFilter& filter) const {
    return {.vector = SpanOf(vector),
            .k = message_.k(),
            .ef = message_.effort().ef(),
            .exact = message_.effort().exact(),
            .among = filter.among(),
            .accepts = [&filter](uint64_t id) { return filter.Accepts(id); }};
  }

  Progress TryNearest(const Floats& vector, google::protobuf::RepeatedPtrField<v1::Hit>& out) {
    return Try([&](const SearchFilter& filter, Tick tick) {
      for (const Hit& hit : hnsw::FindNearest(indexes(), index_, Nearest(vector, filter), tick)) {
        Add(hit, *out.Add());
      }
    });
  }

  // `more_bytes` are those of what wraps it.
  void Add(const Hit& hit, v1::Hit& out, size_t more_bytes = 0) {
    out.set_id(hit.id);
    out.set_score(hit.score);
    if (message_.include_entities() && index_.target.entity == EntityKind::kNode) {
      encoder_.Encode(NodeId{hit.id}, *out.mutable_node());
    } else if (message_.include_entities()) {
      encoder_.Encode(context_.view.FindRelationship(RelId{hit.id}).value(),
                      *out.mutable_relationship());
    }
    CheckResultSize(result_bytes_ += ListedBytes(out) + more_bytes);
  }

  IndexView indexes() const { return context_.view.indexes(); }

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
    co_await context_.database.server().query_threads().TurnFor(context_.request);
  }

  void Count(uint64_t work) {
    const uint64_t before = std::exchange(work_, work_ + work);
    if (work_ / kQuickWork == before / kQuickWork) return;
    if (is_first_step_) throw TooLong();
    context_.request.Check();
  }

  const EntityEncoder encoder_;
  std::optional<SearchFilter> filter_;
  bool is_first_step_ = true;
  uint64_t work_ = 0;  // In this step.
  uint64_t result_bytes_ = 0;
};

class SearchOne final : public IndexSearch<v1::SearchVectorsRequest> {
  using IndexSearch::IndexSearch;

  Progress Step(v1::OperationResult& result) override {
    v1::SearchVectorsResponse& response = *result.mutable_search_vectors();
    response.set_epoch(Raw(context_.view.epoch()));
    return TryNearest(message_.vector(), *response.mutable_hits());
  }
};

class SearchMany final : public IndexSearch<v1::BatchSearchVectorsRequest> {
  using IndexSearch::IndexSearch;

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
      if (TryNearest(vector, *response.add_results()->mutable_hits()) == Progress::kDone) continue;
      response.mutable_results()->RemoveLast();
      return Progress::kPaused;
    }
    return Progress::kDone;
  }
};

fulltext::Syntax SyntaxOf(v1::TextSyntax syntax) {
  if (!v1::TextSyntax_IsValid(syntax)) {
    throw Error(ErrorCode::kInvalidArgument, "The syntax {} is not known to this server.",
                static_cast<int>(syntax));
  }
  if (syntax == v1::TEXT_SYNTAX_LUCENE) return fulltext::Syntax::kLucene;
  return syntax == v1::TEXT_SYNTAX_ALL_WORDS ? fulltext::Syntax::kAllWords
                                             : fulltext::Syntax::kAnyWord;
}

class SearchText final : public IndexSearch<v1::SearchTextRequest> {
  using IndexSearch::IndexSearch;

  Progress Step(v1::OperationResult& result) override {
    v1::SearchTextResponse& response = *result.mutable_search_text();
    response.set_epoch(Raw(context_.view.epoch()));
    return Try([&](const SearchFilter& filter, Tick tick) {
      const auto accepts = [&](uint64_t id) {
        return (filter.among() == nullptr || filter.among()->contains(id)) && filter.Accepts(id);
      };
      const fulltext::Search search{
          message_.text(), SyntaxOf(message_.syntax()), message_.k(), {}, accepts};
      for (const Hit& hit : fulltext::FindBest(indexes(), index_, search, tick)) {
        Add(hit, *response.add_hits());
      }
    });
  }
};

class SearchHybrid final : public IndexSearch<v1::SearchHybridRequest> {
  using IndexSearch::IndexSearch;

  static constexpr size_t kPlacesBytes = 48;

  static void Encode(const hybrid::Place& place, v1::HybridHit::Place& out) {
    out.set_rank(place.rank);
    out.set_score(place.score);
  }

  Progress Step(v1::OperationResult& result) override {
    v1::SearchHybridResponse& response = *result.mutable_search_hybrid();
    response.set_epoch(Raw(context_.view.epoch()));
    return Try([&](const SearchFilter& filter, Tick tick) {
      const hybrid::Search search{
          index_,
          context_.view.RequireIndex(IndexKind::kFullText, message_.text_index()),
          Nearest(message_.vector(), filter),
          message_.text(),
          SyntaxOf(message_.syntax()),
          message_.candidates(),
          message_.has_vector_weight() ? message_.vector_weight() : 1,
          message_.has_text_weight() ? message_.text_weight() : 1};
      for (const hybrid::FusedHit& hit : hybrid::FindFused(indexes(), search, tick)) {
        v1::HybridHit& out = *response.add_hits();
        Add(hit, *out.mutable_hit(), kPlacesBytes);
        if (hit.by_vector.rank > 0) Encode(hit.by_vector, *out.mutable_by_vector());
        if (hit.by_text.rank > 0) Encode(hit.by_text, *out.mutable_by_text());
      }
    });
  }
};

template <typename Search, typename Message>
std::unique_ptr<Read> Start(const Message& message, IndexKind kind, std::string_view index,
                            const ReadContext& context) {
  return std::make_unique<Search>(message, context.view.RequireIndex(kind, index), context);
}

}  // namespace

std::unique_ptr<Read> StartSearch(const v1::SearchVectorsRequest& message,
                                  const ReadContext& context) {
  return Start<SearchOne>(message, IndexKind::kVector, message.index(), context);
}

std::unique_ptr<Read> StartSearch(const v1::BatchSearchVectorsRequest& message,
                                  const ReadContext& context) {
  return Start<SearchMany>(message, IndexKind::kVector, message.index(), context);
}

std::unique_ptr<Read> StartSearch(const v1::SearchTextRequest& message,
                                  const ReadContext& context) {
  return Start<SearchText>(message, IndexKind::kFullText, message.index(), context);
}

std::unique_ptr<Read> StartSearch(const v1::SearchHybridRequest& message,
                                  const ReadContext& context) {
  return Start<SearchHybrid>(message, IndexKind::kVector, message.vector_index(), context);
}

}  // namespace nexus::rpc
