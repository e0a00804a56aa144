#include <array>

#include "server/grpc/import/property_columns.h"
#include "server/grpc/import/row_batch.h"

namespace nexus::rpc {
namespace {

class RelationshipBatch final : public RowBatch {
 public:
  RelationshipBatch(const v1::RelationshipRows& rows, ImportState& state)
      : RowBatch(rows.row_count(), rows.source(), state),
        rows_(rows),
        start_(OpenEndpoints(rows.start_key_space(), rows.start_keys())),
        end_(OpenEndpoints(rows.end_key_space(), rows.end_keys())),
        types_(rows.types().begin(), rows.types().end()),
        properties_(rows.row_count(), state.limits) {
    if (types_.empty() && rows.row_count() > 0) {
      throw Error(ErrorCode::kInvalidArgument, "The relationships have no type.");
    }
    CheckIndexes("type_indexes", rows.type_indexes(), rows.types_size());
    for (const v1::Column& column : rows.properties()) properties_.AddColumn(column, column.name());
  }

 private:
  static constexpr NodeId kNoNode{kMaxNodes};

  struct Endpoints {
    const std::string& space_name;
    KeySpace& space;
    ColumnReader column;
    std::array<Key, kStepRows> keys;
    std::array<NodeId, kStepRows> imported;  // The node of this import that has each key.
  };

  Endpoints OpenEndpoints(const std::string& space, const v1::Column& column) const {
    return {space, state_.key_spaces.Named(space), ColumnReader(column, rows_.row_count())};
  }

  // In passes, each of which starts the loads that the next needs.
  void Prepare(uint32_t begin, uint32_t end) override {
    for (Endpoints* side : {&start_, &end_}) {
      for (uint32_t row = begin; row < end; ++row) {
        side->space.imported.Prefetch(side->keys[row % kStepRows] = side->column.KeyAt(row));
      }
    }
    for (Endpoints* side : {&start_, &end_}) {
      for (uint32_t i = 0; i < end - begin; ++i) {
        side->imported[i] = side->space.imported.Find(side->keys[i]).value_or(kNoNode);
      }
      state_.writer.PrefetchEndpoints(std::span(side->imported).first(end - begin));
    }
  }

  void AddRow(uint32_t row) override {
    const NodeId start = Resolve(start_, row);
    const NodeId end = Resolve(end_, row);
    PendingName<TypeId>& type =
        types_[rows_.type_indexes().empty() ? 0 : rows_.type_indexes(static_cast<int>(row))];
    type.Check(state_.limits);
    properties_.Read(row);

    const ImportWriter& writer = state_.writer;
    const TypeId type_id = type.Intern(writer);
    const std::span<const Property> properties = properties_.Intern(writer);
    if (writer.upsert() != nullptr && Update(*writer.upsert(), type_id, start, end, properties)) {
      state_.summary.set_updated_relationships(state_.summary.updated_relationships() + 1);
    } else {
      writer.CreateRelationship(type_id, start, end, properties);
      state_.summary.set_relationships(state_.summary.relationships() + 1);
    }
  }

  // Returns false if there is no such relationship.
  bool Update(WriteTransaction& transaction, TypeId type, NodeId start, NodeId end,
              std::span<const Property> properties) {
    matches_.clear();
    transaction.ForEachRelationship(start, end, Direction::kOutgoing, TypeFilter::Of({&type, 1}),
                                    [&](RelId match) { matches_.push_back(match); });
    for (const RelId match : matches_) {
      state_.cancellation.Check();
      for (const Property& property : properties)
        transaction.SetProperty(match, property.key, property.value);
    }
    return !matches_.empty();
  }

  NodeId Resolve(Endpoints& side, uint32_t row) {
    if (const NodeId node = side.imported[row % kStepRows]; node != kNoNode) return node;
    const Key& key = side.keys[row % kStepRows];
    if (!key.is_usable()) {
      RowError error = UnusableKey(key, side.column.name());
      error.is_skipped = state_.skip_bad_relationships;
      throw std::move(error);
    }
    const std::optional<NodeId> stored = state_.key_spaces.FindStored(side.space, key);
    if (!stored) throw Dangling(side, key);
    if (*stored == KeyMap::kSeveral) {
      throw RowError{ErrorCode::kDuplicateKey, side.column.name(),
                     "several stored nodes have the key " + key.ToQuoted(),
                     "To choose among them, " + HowToBind(side)};
    }
    return *stored;
  }

  RowError Dangling(const Endpoints& side, const Key& key) const {
    RowError error{ErrorCode::kNotFound, side.column.name(),
                   "no node has the key " + key.ToQuoted(), "", state_.skip_bad_relationships};
    // When the import brought the space's nodes into an empty database, a binding cannot help.
    const bool may_be_stored =
        state_.writer.stored().node_count() > 0 || side.space.imported.empty();
    if (side.space.bindings.empty() && may_be_stored) {
      error.advice = "To look among the stored nodes, " + HowToBind(side);
    }
    return error;
  }

  static std::string HowToBind(const Endpoints& side) {
    return fmt::format(
        "bind the key space {} to a label and a property: --match {}=LABEL.PROPERTY.",
        Quoted(side.space_name), side.space_name);
  }

  const v1::RelationshipRows& rows_;
  Endpoints start_;
  Endpoints end_;
  std::vector<PendingName<TypeId>> types_;
  PropertyColumns properties_;
  std::vector<RelId> matches_;
};

}  // namespace

std::unique_ptr<RowBatch> RowBatch::Open(const v1::RelationshipRows& rows, ImportState& state) {
  return std::make_unique<RelationshipBatch>(rows, state);
}

}  // namespace nexus::rpc
