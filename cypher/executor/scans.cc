// The operators that find nodes and relationships by label, id or index.
#include <cmath>

#include "cypher/executor/one_to_many.h"
#include "cypher/executor/row_sorter.h"
#include "cypher/executor/values.h"
#include "cypher/functions/text.h"
#include "cypher/value/compare.h"
#include "cypher/value/stored.h"
#include "storage/index/range/cursor.h"

namespace nexus::cypher {
namespace {

constexpr auto kEstimate = GraphView::Precision::kEstimate;

// Reads all nodes, or those of a label, a few at a time.
class NodeReader {
 public:
  void Start(std::optional<LabelId> label, const GraphView& view, Worker worker = {}) {
    constexpr uint64_t kMorselsPerWorker = 32;
    // All workers must come to the same size, so it is not from a restricted view's estimate.
    const uint64_t count = label && !view.is_restricted() ? view.CountNodes(*label, kEstimate)
                                                          : view.state().node_count;
    // Where it can be, a morsel is one column segment, so that no two workers copy the same one.
    morsel_ids_ = std::bit_floor(
        std::clamp<uint64_t>(count / worker.count / kMorselsPerWorker, 1, column::kSegmentIds));
    label_ = label;
    worker_ = worker;
    next_ = 0;
    has_ended_ = false;
  }

  bool has_ended() const { return has_ended_; }

  // At most so many, and maybe none.
  const Column& Read(size_t count, const GraphView& view) {
    if (worker_.count > 1) {
      const uint64_t morsel = next_ / morsel_ids_;
      const uint64_t others =
          (worker_.number + worker_.count - morsel % worker_.count) % worker_.count;
      if (others > 0) next_ = (morsel + others) * morsel_ids_;
      count = std::min(count, morsel_ids_ - next_ % morsel_ids_);
    }
    const std::span<uint64_t> ids = nodes_.ResetToWords(Kind::kNode, count);
    const std::span out(reinterpret_cast<NodeId*>(ids.data()), count);
    size_t found =
        label_ ? view.ReadNodes(*label_, NodeId{next_}, out) : view.ReadNodes(NodeId{next_}, out);
    const uint64_t end = worker_.count > 1 ? (next_ / morsel_ids_ + 1) * morsel_ids_ : UINT64_MAX;
    if (found > 0 && ids[found - 1] >= end) {
      found = std::ranges::lower_bound(ids.first(found), end) - ids.begin();
      next_ = ids[found];
    } else {
      has_ended_ = found < count;
      if (found > 0) next_ = ids[found - 1] + 1;
    }
    nodes_.KeepFirst(found);
    return nodes_;
  }

 private:
  uint64_t morsel_ids_ = 1;
  std::optional<LabelId> label_;
  Worker worker_;
  uint64_t next_ = 0;
  bool has_ended_ = false;
  Column nodes_;
};

class NodeScan final : public OneToManyOperator {
 public:
  NodeScan(const plan::NodeScan& scan, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), scan_(scan), output_(Output(scan.node)) {}

 private:
  void Begin() override {
    is_unknown_ = false;
    std::optional<LabelId> rarest;
    const auto consider = [&](std::optional<uint32_t> id) {
      is_unknown_ |= !id;
      if (id && (!rarest || run_.view().CountNodes(LabelId{*id}, kEstimate) <
                                run_.view().CountNodes(*rarest, kEstimate)))
        rarest = LabelId{*id};
    };
    if (scan_.label) consider(run_.Find(*scan_.label));
    if (scan_.computed_labels != nullptr) {
      const Datum names = run_.evaluator.Evaluate(*scan_.computed_labels);
      for (const Datum& name : NamesIn(names))
        consider(run_.view().FindName(NameKind::kLabel, name.string()));
    }
    reader_.Start(rarest, run_.view(), &step_ == run_.worker.scan ? run_.worker : Worker());
  }

  bool Continue(size_t max_rows) override {
    if (is_unknown_) return false;
    const Column& nodes = reader_.Read(max_rows, run_.view());
    if (run_.context.has_deleted()) {
      for (const NodeId node : nodes.nodes()) {
        if (run_.context.IsDeleted(Datum::Of(node))) continue;
        Put(output_, Datum::Of(node));
        AddSourceRows(1);
      }
    } else {
      if (output_ != nullptr) output_->Append(nodes, 0, nodes.size());
      AddSourceRows(nodes.size());
    }
    return !reader_.has_ended();
  }

  const plan::NodeScan& scan_;
  Column* output_;
  NodeReader reader_;
  bool is_unknown_ = false;
};

// Each value once, in order, without those that equal nothing.
void EvaluateSeekKey(const plan::SeekKey& key, Execution& run, Items& values) {
  Datum value = run.evaluator.Evaluate(*key.value);
  values.clear();
  TickFor(value, run.context);
  if (!key.is_list || !value.is(Kind::kList)) {
    values.push_back(std::move(value));
  } else {
    values.assign(value.list().begin(), value.list().end());
    std::ranges::sort(values, [&](const Datum& left, const Datum& right) {
      run.context.Tick();
      return Order(left, right) < 0;
    });
    values.erase(std::unique(values.begin(), values.end(), Equivalent), values.end());
  }
  std::erase_if(values, [](const Datum& one) { return Equal(one, one) != true; });
}

class IdSeek final : public OneToManyOperator {
 public:
  IdSeek(const plan::IdSeek& seek, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), seek_(seek), output_(Output(seek.slot)) {}

 private:
  Datum EntityOf(const Datum& value, Kind kind) const {
    if (seek_.by == plan::IdSeek::By::kEntity) return value;
    if (seek_.by == plan::IdSeek::By::kElementId) {
      return value.is(Kind::kString) ? ParseElementId(value.string()) : Datum();
    }
    // No id is too large for a double.
    constexpr double kIdLimit = 0x1p48;
    const double id = value.is_number() ? value.number() : -1;
    if (id < 0 || id >= kIdLimit || id != std::floor(id)) return {};
    return Datum::OfWord(kind, static_cast<uint64_t>(id));
  }

  bool Continue(size_t) override {
    const bool is_node = seek_.entity == EntityKind::kNode;
    const Kind kind = is_node ? Kind::kNode : Kind::kRelationship;
    EvaluateSeekKey(seek_.key, run_, values_);
    for (const Datum& value : values_) {
      const Datum entity = EntityOf(value, kind);
      if (!entity.is(kind) || run_.context.IsDeleted(entity) ||
          !(is_node ? run_.view().Exists(entity.node())
                    : run_.view().FindRelationship(entity.relationship()).has_value())) {
        continue;
      }
      Put(output_, entity);
      AddSourceRows(1);
    }
    return false;
  }

  const plan::IdSeek& seek_;
  Column* output_;
  Items values_;
};

class IndexSeek final : public OneToManyOperator {
 public:
  IndexSeek(const plan::IndexSeek& seek, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run),
        seek_(seek),
        target_(seek.index->target),
        output_(Output(seek.slot)),
        keys_(seek.equal.size()) {
    range_.descending = seek.descending;
    range_.equal.resize(keys_.size());
  }

 private:
  struct Key {
    Items choices;
    size_t chosen = 0;
  };

  // Each returns false if nothing can match.
  bool SetBound(const plan::IndexSeek::Bound& bound, std::optional<IndexRange::Bound>& out) {
    if (bound.value == nullptr) return true;
    const Datum value = run_.evaluator.Evaluate(*bound.value);
    if (value.is_null() || !IsStorable(value)) return false;
    out = {ToStored(value), bound.inclusive};
    return true;
  }

  bool SetRange() {
    for (size_t i = 0; i < keys_.size(); ++i) {
      EvaluateSeekKey(seek_.equal[i], run_, keys_[i].choices);
      std::erase_if(keys_[i].choices, std::not_fn(IsStorable));
      keys_[i].chosen = 0;
      if (keys_[i].choices.empty()) return false;
    }
    if (seek_.prefix != nullptr) {
      const Datum prefix = run_.evaluator.Evaluate(*seek_.prefix);
      if (!prefix.is(Kind::kString)) return false;
      range_.prefix = prefix.string();
    }
    return SetBound(seek_.lower, range_.lower) && SetBound(seek_.upper, range_.upper);
  }

  void Seek() {
    for (size_t i = 0; i < keys_.size(); ++i) {
      range_.equal[i] = ToStored(keys_[i].choices[keys_[i].chosen]);
    }
    cursor_.Seek(run_.view().indexes(), *seek_.index, range_);
    read_count_ = next_ = 0;
    chunk_.clear();
    has_cursor_ended_ = false;
  }

  void Begin() override {
    run_.RequireIndex(*seek_.index);
    reads_index_ = SetRange();
    if (reads_index_) Seek();
    const LabelId label{target_.label_or_type};
    reads_missing_ =
        seek_.adds_missing && (run_.view().is_restricted() ||
                               EstimateRange(run_.view().state(), *seek_.index, {}).entries <
                                   run_.view().CountNodes(label));
    if (reads_missing_) missing_.Start(label, run_.view());
  }

  bool Continue(size_t max_rows) override {
    if (reads_missing_ && (seek_.descending || !reads_index_)) {
      reads_missing_ = ReadMissing(max_rows);
    } else if (reads_index_) {
      reads_index_ = ReadIndex(max_rows);
    }
    return reads_missing_ || reads_index_;
  }

  void Make(const Datum& entity) {
    if (run_.context.IsDeleted(entity)) return;
    Put(output_, entity);
    AddSourceRows(1);
  }

  bool ReadMissing(size_t max_rows) {
    const std::span<const NodeId> nodes = missing_.Read(max_rows, run_.view()).nodes();
    run_.context.Tick(nodes.size());
    for (const NodeId node : nodes) {
      const std::optional<Value> value = run_.view().FindProperty(node, target_.keys[0]);
      if (!value || value->type() == ValueType::kNull) Make(Datum::Of(node));
    }
    return !missing_.has_ended();
  }

  bool HasChosenKeys(const Datum& entity) const {
    for (size_t i = 0; i < keys_.size(); ++i) {
      if (!run_.context.IsDeleted(entity) &&
          !Equivalent(run_.context.Property(entity, target_.keys[i]),
                      keys_[i].choices[keys_[i].chosen])) {
        return false;
      }
    }
    return true;
  }

  // The chunks grow, so that a query that wants few rows reads few entries.
  std::span<const uint64_t> ReadSorted(size_t max_rows) {
    constexpr size_t kGrowth = 8;
    if (next_ == chunk_.size() && !has_cursor_ended_) {
      chunk_.resize(std::min<size_t>(kGrowth * read_count_, MaxColumnBytes() / sizeof(uint64_t)));
      const size_t count = cursor_.Read(chunk_);
      has_cursor_ended_ = count < chunk_.size();
      chunk_.resize(count);
      run_.context.Tick(count);
      SortWords(chunk_);
      next_ = 0;
    }
    const size_t count = std::min(max_rows, chunk_.size() - next_);
    return std::span(chunk_).subspan(std::exchange(next_, next_ + count), count);
  }

  bool ReadIndex(size_t max_rows) {
    const Kind kind = target_.entity == EntityKind::kNode ? Kind::kNode : Kind::kRelationship;
    std::array<uint64_t, 128> buffer;
    std::span<const uint64_t> ids;
    if (seek_.is_ordered || read_count_ < kBatchRows) {
      const std::span room = std::span(buffer).first(std::min(max_rows, buffer.size()));
      ids = room.first(cursor_.Read(room));
      has_cursor_ended_ = ids.size() < room.size();
    } else {
      ids = ReadSorted(max_rows);
    }
    read_count_ += ids.size();
    const bool is_exact = cursor_.is_exact();
    for (const uint64_t id : ids) {
      if (const Datum entity = Datum::OfWord(kind, id); is_exact || HasChosenKeys(entity))
        Make(entity);
    }
    if (!has_cursor_ended_ || next_ < chunk_.size()) return true;
    for (auto key = keys_.rbegin(); key != keys_.rend(); ++key) {
      if (++key->chosen < key->choices.size()) {
        Seek();
        return true;
      }
      key->chosen = 0;
    }
    return false;
  }

  const plan::IndexSeek& seek_;
  const SchemaTarget& target_;
  Column* output_;
  std::vector<Key> keys_;
  IndexRange range_;
  IndexCursor cursor_;
  bool has_cursor_ended_ = false;
  size_t read_count_ = 0;   // Since the last seek.
  Buffer<uint64_t> chunk_;  // Sorted ids.
  size_t next_ = 0;
  NodeReader missing_;
  bool reads_index_ = false;
  bool reads_missing_ = false;
};

}  // namespace

OperatorPointer MakeOperator(const plan::NodeScan& body, const plan::Step& step, Execution& run) {
  return std::make_unique<NodeScan>(body, step, run);
}

OperatorPointer MakeOperator(const plan::IdSeek& body, const plan::Step& step, Execution& run) {
  return std::make_unique<IdSeek>(body, step, run);
}

OperatorPointer MakeOperator(const plan::IndexSeek& body, const plan::Step& step, Execution& run) {
  return std::make_unique<IndexSeek>(body, step, run);
}

}  // namespace nexus::cypher
