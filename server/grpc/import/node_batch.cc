#include <algorithm>
#include <array>

#include "server/grpc/import/key_bindings.h"
#include "server/grpc/import/property_columns.h"
#include "server/grpc/import/row_batch.h"

namespace nexus::rpc {
namespace {

class NodeBatch final : public RowBatch {
 public:
  NodeBatch(const v1::NodeRows& rows, ImportState& state)
      : RowBatch(rows.row_count(), rows.source(), state),
        rows_(rows),
        space_(state.key_spaces.Named(rows.key_space())),
        key_column_(rows.keys(), rows.row_count()),
        properties_(rows.row_count(), state.limits),
        common_labels_(rows.labels().begin(), rows.labels().end()) {
    CheckIndexes("label_set_indexes", rows.label_set_indexes(), rows.label_sets_size());
    for (const std::string& label : rows.labels()) CheckName("label", label, state.limits);
    for (const v1::LabelSet& set : rows.label_sets()) {
      label_sets_.emplace_back(set.labels().begin(), set.labels().end());
    }
    if (!rows.key_property().empty()) {
      CheckName("property key", rows.key_property(), state.limits);
      properties_.AddColumn(rows.keys(), rows.key_property());
      binding_ = MakeKeyBinding(rows.key_space(), rows.labels(), rows.key_property());
    }
    if (state.writer.upsert() != nullptr && (!binding_ || rows.labels().empty())) {
      throw Error(ErrorCode::kInvalidArgument,
                  "An upsert finds nodes by a label that all rows have, and by a key that is "
                  "stored as a property. Give both.");
    }
    for (const v1::Column& column : rows.properties()) properties_.AddColumn(column, column.name());
  }

 private:
  using Labels = std::vector<PendingName<LabelId>>;

  void Prepare(uint32_t begin, uint32_t end) override {
    for (uint32_t row = begin; row < end; ++row) {
      space_.imported.Prefetch(keys_[row % kStepRows] = key_column_.KeyAt(row));
    }
  }

  void AddRow(uint32_t row) override {
    const Key& key = keys_[row % kStepRows];
    const bool has_key = key.kind != Key::Kind::kAbsent;
    WriteTransaction* const upsert = state_.writer.upsert();
    std::optional<NodeId> match;
    if (upsert != nullptr) {
      match = FindMatch(key);
    } else if (has_key) {
      CheckKey(key);
    }
    std::span<PendingName<LabelId>> own_labels;
    if (!rows_.label_set_indexes().empty()) {
      own_labels = label_sets_[rows_.label_set_indexes(static_cast<int>(row))];
    }
    for (const auto& label : own_labels) label.Check(state_.limits);
    properties_.Read(row);

    label_ids_.clear();
    for (auto& label : common_labels_) label_ids_.push_back(label.Intern(state_.writer));
    for (auto& label : own_labels) label_ids_.push_back(label.Intern(state_.writer));
    if (match) return Update(*upsert, *match);
    const NodeId node = state_.writer.CreateNode(label_ids_, properties_.Intern(state_.writer));
    state_.summary.set_nodes(state_.summary.nodes() + 1);
    if (!has_key) return;
    state_.key_spaces.AddImported(space_, key, node);
    if (binding_ && !std::exchange(is_bound_, true)) Bind();
  }

  std::optional<NodeId> FindMatch(const Key& key) {
    if (!key.is_usable()) throw UnusableKey(key, key_column_.name());
    if (const std::optional<NodeId> imported = space_.imported.Find(key)) {
      if (HasCommonLabels(*imported)) return imported;
      throw RowError{ErrorCode::kDuplicateKey, key_column_.name(),
                     "an earlier row with other labels has the key " + key.ToQuoted()};
    }
    const std::optional<NodeId> stored = StoredKeys().Find(key);
    if (stored == KeyMap::kSeveral) {
      throw RowError{ErrorCode::kDuplicateKey, key_column_.name(),
                     "several stored nodes have the key " + key.ToQuoted()};
    }
    // It is an endpoint for this import's relationships, whether or not the key space is bound.
    if (stored) state_.key_spaces.AddImported(space_, key, *stored);
    return stored;
  }

  bool HasCommonLabels(NodeId node) const {
    const GraphView& view = state_.writer.stored();
    return std::ranges::all_of(rows_.labels(), [&](const std::string& name) {
      const std::optional<LabelId> label = view.FindLabel(name);
      return label && view.HasLabel(node, *label);
    });
  }

  void Update(WriteTransaction& transaction, NodeId node) {
    // "7" finds the node with 7, and must not change its key.
    const std::optional<KeyId> key_property = transaction.FindKey(rows_.key_property());
    for (const LabelId label : label_ids_) transaction.AddLabel(node, label);
    for (const Property& property : properties_.Intern(state_.writer)) {
      if (property.key != key_property) transaction.SetProperty(node, property.key, property.value);
    }
    state_.summary.set_updated_nodes(state_.summary.updated_nodes() + 1);
    if (!std::exchange(is_bound_, true)) Bind();
  }

  const KeyMap& StoredKeys() {
    if (stored_keys_ == nullptr) stored_keys_ = &state_.key_spaces.StoredKeys(*binding_);
    return *stored_keys_;
  }

  void CheckKey(const Key& key) {
    if (!key.is_usable()) throw UnusableKey(key, key_column_.name());
    if (space_.imported.Find(key)) {
      throw RowError{ErrorCode::kDuplicateKey, key_column_.name(),
                     "an earlier row has the key " + key.ToQuoted(), "",
                     state_.skip_duplicate_nodes};
    }
    if (binding_ && StoredKeys().Find(key)) {
      throw RowError{ErrorCode::kDuplicateKey, key_column_.name(),
                     fmt::format("a stored node already has the key {} as its {}", key.ToQuoted(),
                                 Quoted(rows_.key_property())),
                     "", state_.skip_duplicate_nodes};
    }
  }

  void Bind() {
    const auto is_same = [wanted = binding_->SerializeAsString()](const v1::KeyBinding& other) {
      return other.SerializeAsString() == wanted;
    };
    if (std::ranges::none_of(state_.new_bindings, is_same))
      state_.new_bindings.push_back(*binding_);
  }

  const v1::NodeRows& rows_;
  KeySpace& space_;
  ColumnReader key_column_;
  PropertyColumns properties_;
  Labels common_labels_;
  std::vector<Labels> label_sets_;
  std::optional<v1::KeyBinding> binding_;
  bool is_bound_ = false;
  const KeyMap* stored_keys_ = nullptr;
  std::array<Key, kStepRows> keys_;
  std::vector<LabelId> label_ids_;
};

}  // namespace

std::unique_ptr<RowBatch> RowBatch::Open(const v1::NodeRows& rows, ImportState& state) {
  return std::make_unique<NodeBatch>(rows, state);
}

}  // namespace nexus::rpc
