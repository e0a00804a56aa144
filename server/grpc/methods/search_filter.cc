#include "server/grpc/methods/search_filter.h"

#include <algorithm>

#include "cypher/query.h"
#include "cypher/value/compare.h"
#include "cypher/value/stored.h"
#include "proto/value_codec.h"
#include "server/grpc/methods/query_parameters.h"

namespace nexus::rpc {
namespace {

using cypher::Datum;
using cypher::Kind;

class ReadOnlyTransaction final : public cypher::Transaction {
 public:
  explicit ReadOnlyTransaction(const GraphView& view) : view_(view) {}

  const GraphView& view() const override { return view_; }
  WriteTransaction& writer() override { throw Refusal(); }
  std::chrono::system_clock::time_point start_time() const override { return start_time_; }
  void EndAndBeginAgain(Outcome) override { throw Refusal(); }

  static Error Refusal() {
    return Error(ErrorCode::kInvalidArgument, "A filter's query must only read.");
  }

 private:
  const GraphView& view_;
  const std::chrono::system_clock::time_point start_time_ = std::chrono::system_clock::now();
};

}  // namespace

SearchFilter::SearchFilter(const v1::SearchFilter& message, EntityKind entity,
                           const ReadContext& context)
    : view_(context.view), entity_(entity) {
  if (entity == EntityKind::kRelationship && !message.labels().empty()) {
    throw Error(ErrorCode::kInvalidArgument,
                "The index is on relationships, which have no labels.");
  }
  if (message.has_among())
    among_.emplace(message.among().ids().begin(), message.among().ids().end());
  if (message.has_query()) among_ = RunQuery(message.query(), context);
  for (const std::string& name : message.labels()) {
    const std::optional<LabelId> label = view_.FindLabel(name);
    label ? labels_.push_back(*label) : void(among_.emplace());
  }
  for (const v1::PropertyCondition& condition : message.conditions()) {
    AddCondition(condition, context.settings.database.limits);
  }
}

void SearchFilter::AddCondition(const v1::PropertyCondition& message, const Limits& limits) {
  if (!v1::PropertyCondition::Comparison_IsValid(message.comparison())) {
    throw Error(ErrorCode::kInvalidArgument, "{} is not a comparison.", Raw(message.comparison()));
  }
  Value stored = proto::DecodeValue(message.value());
  CheckValue(stored, limits);
  Datum value = cypher::FromStored(std::move(stored));
  if (message.comparison() == v1::PropertyCondition::COMPARISON_IN && !value.is(Kind::kList)) {
    throw Error(ErrorCode::kInvalidArgument, "The condition on {} needs a list for IN, but has {}.",
                Quoted(message.key()), KindName(value.kind()));
  }
  const std::optional<KeyId> key = view_.FindKey(message.key());
  key ? conditions_.push_back({*key, message.comparison(), std::move(value)})
      : void(among_.emplace());
}

IdSet SearchFilter::RunQuery(const v1::QueryRequest& message, const ReadContext& context) const {
  const bool of_nodes = entity_ == EntityKind::kNode;
  const auto wrong = [&](std::string_view got) {
    return Error(ErrorCode::kInvalidArgument,
                 "A filter's query must return one column of {}, not {}.",
                 of_nodes ? "nodes" : "relationships", got);
  };
  const Datum parameters =
      DecodeParameters(message, context.settings.database.limits, context.request.cancellation());
  ReadOnlyTransaction transaction(view_);
  cypher::Query query(context.database.engine(), message.text(), parameters, view_,
                      context.request.cancellation());
  if (query.access() != cypher::Query::Access::kRead) throw ReadOnlyTransaction::Refusal();
  const cypher::admin::Needs& needs = query.needs();
  if (!needs.database.empty())
    throw Error(ErrorCode::kInvalidArgument, "A filter's query cannot have USE.");
  context.database.Require(needs.rights, "LOAD CSV");
  if (query.column_names().size() != 1) throw wrong(fmt::format("{}", query.column_names().size()));
  query.Start(transaction, context.request.cancellation());
  IdSet ids;
  while (const size_t rows = query.Next()) {
    for (size_t row = 0; row < rows; ++row) {
      const Datum entity = query.column(0)[row];
      if (entity.is_null()) continue;
      if (!entity.is(of_nodes ? Kind::kNode : Kind::kRelationship))
        throw wrong(KindName(entity.kind()));
      if (!among_ || among_->contains(entity.word())) ids.insert(entity.word());
    }
  }
  return ids;
}

bool SearchFilter::Accepts(uint64_t id) const {
  const auto has = [&](LabelId label) { return view_.HasLabel(NodeId{id}, label); };
  const auto is_met = [&](const Condition& condition) {
    std::optional<Value> property = entity_ == EntityKind::kNode
                                        ? view_.FindProperty(NodeId{id}, condition.key)
                                        : view_.FindProperty(RelId{id}, condition.key);
    return property && condition.IsMetBy(cypher::FromStored(*std::move(property)));
  };
  return std::ranges::all_of(labels_, has) && std::ranges::all_of(conditions_, is_met);
}

bool SearchFilter::Condition::IsMetBy(const Datum& property) const {
  using Message = v1::PropertyCondition;
  const auto equals = [&](const Datum& other) { return cypher::Equal(property, other) == true; };
  const auto order = [&] {
    return cypher::Compare(property, value).value_or(std::partial_ordering::unordered);
  };
  switch (comparison) {
    case Message::COMPARISON_NOT_EQUAL:
      return cypher::Equal(property, value) == false;
    case Message::COMPARISON_LESS:
      return std::is_lt(order());
    case Message::COMPARISON_LESS_OR_EQUAL:
      return std::is_lteq(order());
    case Message::COMPARISON_GREATER:
      return std::is_gt(order());
    case Message::COMPARISON_GREATER_OR_EQUAL:
      return std::is_gteq(order());
    case Message::COMPARISON_IN:
      return std::ranges::any_of(value.list(), equals);
    default:
      return equals(value);
  }
}

}  // namespace nexus::rpc
