// If the build side does not fit in memory, both sides are spilled in partitions, and joined after
// the last input. A partition that still does not fit is joined a part at a time.
#include "cypher/executor/group_table.h"
#include "cypher/executor/join_table.h"
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/spilled_partitions.h"
#include "cypher/value/compare.h"

namespace nexus::cypher {
namespace {

class JoinKeys final : public SelectingOperator {
 public:
  JoinKeys(const plan::JoinKeys& build, const plan::Step& step, Execution& run)
      : SelectingOperator(step, run), build_(build) {
    for (const logical::Assignment& key : build.keys) keys_.push_back(&run.frame[key.slot]);
  }

 private:
  void Select(SelectionVector& rows) override {
    const size_t count = rows.size();
    for (size_t i = 0; i < keys_.size(); ++i) {
      const Column& values = run_.batches.Evaluate(*build_.keys[i].value, count, *keys_[i]);
      if (&values != keys_[i]) *keys_[i] = values;
    }
    Datum scratch;
    for (const Column* column : keys_) {
      if (column->holds_words() && !column->HoldsWords(Kind::kFloat)) continue;
      KeepIf(rows, [&](uint32_t row) {
        const Datum& key = column->Peek(row, scratch);
        return key.is(Kind::kString) || Equal(key, key) == true;
      });
    }
    for (Column* column : keys_) column->Keep(rows);
    hashes_.Compute(keys_, rows.size());
    std::ranges::copy(hashes_.values(),
                      run_.frame[build_.hash].ResetToWords(Kind::kInteger, rows.size()).begin());
  }

  const plan::JoinKeys& build_;
  Batch keys_;
  RowHashes hashes_{run_.context};
};

// Joins one batch, whose keys have been computed, with a table.
class Probe final : public BatchOneToManyOperator {
 public:
  Probe(const Batch& keys, const plan::Step& step, Execution& run)
      : BatchOneToManyOperator(step, run, kFirstHops), keys_(keys) {}

  void Begin(const JoinTable& table, size_t rows) {
    table_ = &table;
    hashes_.Compute(keys_, rows);
    table.FindChains(hashes_.values(), next_);
  }

 private:
  void PairByHashes(size_t max_rows) {
    for (; row_ < row_count_; ++row_) {
      const uint64_t hash = hashes_.values()[row_];
      uint32_t& next = next_[row_];
      for (; next != JoinTable::kNoRow && found_.size() < max_rows; next = table_->Next(next)) {
        if (!table_->HasHash(next, hash)) continue;
        sources_.push_back(row_);
        found_.push_back(next);
      }
      if (next != JoinTable::kNoRow) break;
    }
  }

  void KeepEqualPairs(const Column& probing, const Column& built) {
    constexpr size_t kAhead = 8;
    size_t kept = 0;
    for (size_t i = 0; i < found_.size(); ++i) {
      if (i + 2 * kAhead < found_.size()) {
        built.PrefetchCell(found_[i + 2 * kAhead]);
        built.PrefetchValue(found_[i + kAhead]);
      }
      if (!IsSame(probing, sources_[i], built, found_[i])) continue;
      sources_[kept] = sources_[i];
      found_[kept++] = found_[i];
    }
    sources_.resize(kept);
    found_.resize(kept);
  }

  // The table's columns are the outputs, the keys and the hashes.
  void Fill(size_t max_rows) override {
    const size_t output_count = step_.outputs.size();
    sources_.clear();
    found_.clear();
    while (found_.empty() && row_ < row_count_) {
      PairByHashes(max_rows);
      run_.context.Tick(found_.size());
      for (size_t i = 0; i < keys_.size(); ++i)
        KeepEqualPairs(*keys_[i], table_->rows().column(output_count + i));
    }
    for (size_t i = 0; i < output_count; ++i) {
      if (Column* output = Output(step_.outputs[i]))
        output->Gather(table_->rows().column(i), found_);
    }
  }

  const Batch& keys_;
  const JoinTable* table_ = nullptr;
  RowHashes hashes_{run_.context};
  SelectionVector next_;  // For each input row, where it is in its chain.
  SelectionVector found_;
};

class HashJoin final : public Operator {
 public:
  HashJoin(const plan::HashJoin& join, const plan::Step& step, Execution& run)
      : Operator(step, run),
        join_(join),
        subplan_(step.subplans[0], run),
        probe_(keys_, step, run),
        probe_slots_(Union(step.inputs, step.carried)),
        aside_(probe_slots_.size()),
        key_values_(join.probe_keys.size()) {
    build_side_.columns = BatchOf(step.subplans[0].results, run);
    keys_ = BatchOf(key_values_);
  }

 private:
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

  void EvaluateKeys(size_t rows) {
    SelectionVector storage;
    for (size_t i = 0; i < key_values_.size(); ++i) {
      const Column& values = run_.batches.Evaluate(*join_.probe_keys[i], rows, key_values_[i]);
      if (&values != &key_values_[i]) key_values_[i].Gather(values, FirstRows(rows, storage));
    }
  }

  void StartTable() {
    table_.reset();
    table_ = std::make_shared<JoinTable>(build_side_.columns);
  }

  void StartSpilling(SpilledSide& side) {
    side.writer.emplace(side.columns.size(), 0, run_.context);
  }

  // A batch of the build side may have any size.
  void Spill(SpilledSide& side, std::span<const uint64_t> hashes) {
    SelectionVector rows;
    for (size_t first = 0; first < hashes.size(); first += kBatchRows) {
      rows.resize(std::min(kBatchRows, hashes.size() - first));
      std::iota(rows.begin(), rows.end(), first);
      side.writer->Add(side.columns, rows, hashes);
    }
  }

  // Returns false if it has stopped because the table is full.
  bool BuildInMemory() {
    StartTable();
    subplan_.Start();
    while (const size_t rows = subplan_.Next()) {
      table_->Add(rows);
      if (!step_.keeps_order && MustSpill(run_.context, table_->size_bytes())) return false;
    }
    table_->Index(run_.context);
    return true;
  }

  void Build() {
    // The subplan may use the slots of the incoming rows.
    const SwappedColumns swapped(probe_slots_, aside_, run_.frame);
    version_.reset();
    if (!BuildInMemory()) {
      table_.reset();
      StartSpilling(build_side_);
      subplan_.Start();
      while (const size_t rows = subplan_.Next()) {
        Spill(build_side_, run_.frame[join_.build.hash].words().first(rows));
      }
      build_side_.files = build_side_.writer->Finish();
      build_side_.writer.reset();
      probe_side_.columns = keys_;
      std::ranges::copy(BatchOf(probe_slots_, run_), std::back_inserter(probe_side_.columns));
      StartSpilling(probe_side_);
    }
    version_ = run_.context.graph_version();
  }

  void Accept(size_t rows) override {
    PrepareToShare();
    EvaluateKeys(rows);
    if (!is_spilled()) return BeginProbe(rows);
    hashes_.Compute(keys_, rows);
    Spill(probe_side_, hashes_.values());
  }

  void BeginProbe(size_t rows) {
    probe_.Begin(*table_, rows);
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
    table_->Index(run_.context);
    return table_->rows().size() > 0;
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
  Batch keys_;
  Probe probe_;
  const Slots probe_slots_;
  std::vector<Column> aside_;
  std::vector<Column> key_values_;
  std::shared_ptr<JoinTable> table_;
  std::optional<uint64_t> version_;  // Of the graph, once the table is whole.
  bool is_shared_ = false;
  RowHashes hashes_{run_.context};
  SpilledSide build_side_;
  SpilledSide probe_side_;
  size_t partition_ = 0;
};

}  // namespace

OperatorPointer MakeOperator(const plan::JoinKeys& body, const plan::Step& step, Execution& run) {
  return std::make_unique<JoinKeys>(body, step, run);
}

OperatorPointer MakeOperator(const plan::HashJoin& body, const plan::Step& step, Execution& run) {
  return std::make_unique<HashJoin>(body, step, run);
}

}  // namespace nexus::cypher
