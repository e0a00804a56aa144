// The operators that write.
#include "cypher/executor/one_to_many.h"
#include "cypher/executor/row_store.h"
#include "cypher/executor/values.h"
#include "cypher/functions/errors.h"

namespace nexus::cypher {
namespace {

class Create final : public OneToManyOperator {
 public:
  Create(const logical::Create& create, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run), create_(create) {}

 private:
  bool Continue(size_t) override {
    run_.mutator.Create(create_);
    AppendFromFrame(1);
    return false;
  }

  const logical::Create& create_;
};

class Merge final : public OneToManyOperator {
 public:
  Merge(const plan::Merge& merge, const plan::Step& step, Execution& run)
      : OneToManyOperator(step, run),
        merge_(merge),
        match_(step.subplans[0], run),
        matches_(step.outputs, run) {}

 private:
  bool Continue(size_t) override {
    matches_.Clear();
    match_.Start();
    while (const size_t rows = match_.Next()) matches_.Append(0, rows);
    if (matches_.size() == 0) {
      run_.mutator.Create(merge_.create);
      run_.mutator.Update(merge_.on_create, 0);
      AppendFromFrame(1);
    }
    for (size_t match = 0; match < matches_.size(); ++match) {
      matches_.LoadAsConstants(match);
      run_.mutator.Update(merge_.on_match, 0);
      AppendFromFrame(1);
    }
    return false;
  }

  void EndBatch() override { run_.mutator.StoreDeferred(); }

  const plan::Merge& merge_;
  Pipeline match_;
  RowStore matches_;
};

class Update final : public StreamingOperator {
 public:
  Update(const logical::Update& update, const plan::Step& step, Execution& run)
      : StreamingOperator(step, run), update_(update) {}

 private:
  size_t Process(size_t rows) override {
    // Each write may copy a page, and so empty the processor's cache of what came early.
    constexpr size_t kRowsPerPrefetch = 16;
    for (size_t row = 0; row < rows; ++row) {
      if (row % kRowsPerPrefetch == 0) {
        run_.batches.Prefetch(*update_.changes[0].owner, row,
                              std::min(kRowsPerPrefetch, rows - row));
      }
      run_.mutator.Update(update_, row);
    }
    run_.mutator.StoreDeferred();
    return rows;
  }

  const logical::Update& update_;
};

class Delete final : public StreamingOperator {
 public:
  Delete(const logical::Delete& deletion, const plan::Step& step, Execution& run)
      : StreamingOperator(step, run), deletion_(deletion) {}

 private:
  size_t Process(size_t rows) override {
    for (size_t row = 0; row < rows; ++row) run_.mutator.Delete(deletion_, row);
    return rows;
  }
  void Finish() override { run_.mutator.RetryDeletions(); }

  const logical::Delete& deletion_;
};

class ChangeSchema final : public StreamingOperator {
 public:
  ChangeSchema(const logical::ChangeSchema& change, const plan::Step& step, Execution& run)
      : StreamingOperator(step, run), change_(change) {}

 private:
  size_t Process(size_t rows) override {
    SchemaCommand command = change_.command;
    if (change_.name != nullptr) {
      const Datum name = run_.evaluator.Evaluate(*change_.name);
      if (!name.is(Kind::kString) || name.string().empty()) {
        throw InvalidArgument(
            "The name of an index or a constraint is a STRING that is not empty.");
      }
      command.name = name.string();
    }
    if (change_.options != nullptr) command.options = run_.evaluator.Evaluate(*change_.options);
    RequireKind(command.options, types::kMap, "OPTIONS");
    RunSchemaCommand(command, run_.context, run_.summary);
    return rows;
  }

  const logical::ChangeSchema& change_;
};

}  // namespace

OperatorPointer MakeOperator(const plan::Merge& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Merge>(body, step, run);
}

OperatorPointer MakeOperator(const logical::Create& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Create>(body, step, run);
}

OperatorPointer MakeOperator(const logical::Update& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Update>(body, step, run);
}

OperatorPointer MakeOperator(const logical::Delete& body, const plan::Step& step, Execution& run) {
  return std::make_unique<Delete>(body, step, run);
}

OperatorPointer MakeOperator(const logical::ChangeSchema& body, const plan::Step& step,
                             Execution& run) {
  return std::make_unique<ChangeSchema>(body, step, run);
}

}  // namespace nexus::cypher
