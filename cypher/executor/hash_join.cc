// If the build side does not fit in memory, both sides are spilled in partitions, and joined after
// the last input. A partition that still does not fit is joined a part at a time.
#include "cypher/executor/group_table.h"
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/spilled_partitions.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

constexpr uint32_t kNoRow = UINT32_MAX;

// The build side's rows, by key. Once it is built, several threads may read it.
struct JoinTable {
  // `keys` and `outputs` are the columns that its rows come from.
  JoinTable(const Batch& keys, Batch outputs, Context& context)
      : key_columns(keys), rows(std::move(outputs)), groups(keys.size(), context) {}

  uint64_t size_bytes() const {
    return rows.weight() + groups.size_bytes() +
           sizeof(uint32_t) * (last_of_key.size() + previous.size());
  }

  void Add(size_t count) {
    SelectionVector numbers;
    groups.FindOrAdd(key_columns, count, numbers);
    last_of_key.resize(groups.size(), kNoRow);
    Datum scratch;
    for (size_t row = 0; row < count; ++row) {
      const bool can_match = std::ranges::all_of(key_columns, [&](const Column* column) {
        const Datum& key = column->Peek(row, scratch);
        return Equal(key, key) == true;
      });
      previous.push_back(can_match
                             ? std::exchange(last_of_key[numbers[row]], RowNumber(previous.size()))
                             : kNoRow);
    }
    rows.Append(0, count);
  }

  const Batch& key_columns;
  RowStore rows;
  GroupTable groups;
  SelectionVector last_of_key;
  SelectionVector previous;  // For each row, the one before it with its key.
};

// Joins one batch, whose keys have been computed, with a table.
class Probe final : public BatchOneToManyOperator {
 public:
  Probe(const plan::Step& step, Execution& run) : BatchOneToManyOperator(step, run, kFirstHops) {}

  void Begin(const JoinTable& table, const Batch& keys, size_t rows) {
    table_ = &table;
    table.groups.Find(keys, rows, hashes_, matches_);
    for (uint32_t& match : matches_)
      match = match != GroupTable::kNoGroup ? table.last_of_key[match] : kNoRow;
  }

 private:
  void Fill(size_t max_rows) override {
    sources_.clear();
    found_.clear();
    for (; row_ < row_count_; ++row_) {
      uint32_t& match = matches_[row_];
      for (; match != kNoRow && found_.size() < max_rows; match = table_->previous[match]) {
        sources_.push_back(row_);
        found_.push_back(match);
      }
      if (match != kNoRow) break;
    }
    for (size_t i = 0; i < step_.outputs.size(); ++i) {
      if (Column* output = Output(step_.outputs[i])) output->Gather(table_->rows.column(i), found_);
    }
  }

  const JoinTable* table_ = nullptr;
  RowHashes hashes_{run_.context};
  SelectionVector matches_;  // For each input row, its next match.
  SelectionVector found_;
};

class HashJoin final : public Operator {
 public:
  HashJoin(const plan::HashJoin& join, const plan::Step& step, Execution& run)
      : Operator(step, run),
        join_(join),
        subplan_(step.subplans[0], run),
        probe_(step, run),
        probe_slots_(Union(step.inputs, step.carried)),
        aside_(probe_slots_.size()),
        key_values_(join.build_keys.size()) {
    keys_ = BatchOf(key_values_);
  }

 private:
  // One side's rows, each with its keys first.
  struct SpilledSide {
    Batch columns;
    std::optional<PartitionWriter> writer;
    std::vector<SpillFile> files;
  };

  bool is_spilled() const { return !build_side_.files.empty(); }

  void Reset() override {
    probe_.Reset();
    // The build side reads nothing but the graph.
    if (is_spilled() || version_ != run_.context.graph_version() || run_.context.has_deleted()) {
      table_.reset();
      build_side_.files.clear();
      probe_side_.files.clear();
      probe_side_.writer.reset();
    }
  }

  uint64_t held_bytes() const override {
    return table_ != nullptr && !is_shared_ ? table_->size_bytes() : 0;
  }
  void SkipThrough(Slot origin, uint64_t last) override { probe_.SkipThrough(origin, last); }

  bool PrepareToShare() override {
    if (table_ == nullptr && !is_spilled()) Build();
    return !is_spilled();
  }
  void ShareFrom(Operator& main) override {
    table_ = static_cast<HashJoin&>(main).table_;
    is_shared_ = true;
  }

  void EvaluateKeys(const Exprs& exprs, size_t rows) {
    SelectionVector storage;
    for (size_t i = 0; i < exprs.size(); ++i) {
      const Column& values = run_.batches.Evaluate(*exprs[i], rows, key_values_[i]);
      if (&values != &key_values_[i]) key_values_[i].Gather(values, FirstRows(rows, storage));
    }
  }

  void StartTable() {
    table_.reset();
    table_ = std::make_shared<JoinTable>(keys_, BatchOf(step_.outputs, run_), run_.context);
  }

  void StartSpilling(SpilledSide& side, const Slots& slots) {
    side.columns = keys_;
    std::ranges::copy(BatchOf(slots, run_), std::back_inserter(side.columns));
    side.writer.emplace(side.columns.size(), 0, run_.context);
  }

  void Spill(SpilledSide& side, size_t rows) {
    SelectionVector storage;
    hashes_.Compute(keys_, rows);
    side.writer->Add(side.columns, FirstRows(rows, storage), hashes_.values());
  }

  // Returns false if it has stopped because the table is full.
  bool BuildInMemory() {
    StartTable();
    subplan_.Start();
    while (const size_t rows = subplan_.Next()) {
      EvaluateKeys(join_.build_keys, rows);
      table_->Add(rows);
      if (!step_.keeps_order && MustSpill(run_.context, table_->size_bytes())) return false;
    }
    return true;
  }

  void Build() {
    // The subplan may use the slots of the incoming rows.
    const SwappedColumns swapped(probe_slots_, aside_, run_.frame);
    version_.reset();
    if (!BuildInMemory()) {
      table_.reset();
      StartSpilling(build_side_, step_.outputs);
      subplan_.Start();
      while (const size_t rows = subplan_.Next()) {
        EvaluateKeys(join_.build_keys, rows);
        Spill(build_side_, rows);
      }
      build_side_.files = build_side_.writer->Finish();
      build_side_.writer.reset();
      StartSpilling(probe_side_, probe_slots_);
    }
    version_ = run_.context.graph_version();
  }

  void Accept(size_t rows) override {
    PrepareToShare();
    EvaluateKeys(join_.probe_keys, rows);
    is_spilled() ? Spill(probe_side_, rows) : BeginProbe(rows);
  }

  void BeginProbe(size_t rows) {
    probe_.Begin(*table_, keys_, rows);
    probe_.Accept(rows);
  }

  void Finish() override {
    if (!is_spilled()) return;
    probe_side_.files = probe_side_.writer->Finish();
    probe_side_.writer.reset();
    partition_ = 0;
  }

  // Returns false if the partition has no more.
  bool LoadPart() {
    StartTable();
    while (const size_t rows = build_side_.files[partition_].Read(build_side_.columns)) {
      run_.context.Tick(rows);
      table_->Add(rows);
      if (MustSpill(run_.context, table_->size_bytes())) break;
    }
    probe_side_.files[partition_].Rewind();
    return table_->rows.size() > 0;
  }

  size_t Produce() override {
    for (;;) {
      if (const size_t rows = probe_.Produce()) return rows;
      if (probe_side_.files.empty() || partition_ == probe_side_.files.size()) return 0;
      if (const size_t rows =
              table_ != nullptr ? probe_side_.files[partition_].Read(probe_side_.columns) : 0) {
        run_.context.Tick(rows);
        BeginProbe(rows);
      } else if (!LoadPart()) {
        table_.reset();
        ++partition_;
      }
    }
  }

  const plan::HashJoin& join_;
  Pipeline subplan_;
  Probe probe_;
  const Slots probe_slots_;
  std::vector<Column> aside_;
  std::vector<Column> key_values_;
  Batch keys_;
  std::shared_ptr<JoinTable> table_;
  std::optional<uint64_t> version_;  // Of the graph, once the table is whole.
  bool is_shared_ = false;
  RowHashes hashes_{run_.context};
  SpilledSide build_side_;
  SpilledSide probe_side_;
  size_t partition_ = 0;
};

}  // namespace

OperatorPointer MakeOperator(const plan::HashJoin& body, const plan::Step& step, Execution& run) {
  return std::make_unique<HashJoin>(body, step, run);
}

}  // namespace nexus::cypher
