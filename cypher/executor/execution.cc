#include "cypher/executor/execution.h"

#include "cypher/runtime/names.h"

namespace nexus::cypher {

Execution::Execution(const plan::Plan& plan_to_run, const EngineOptions& engine_options,
                     std::span<const Datum> parameter_values, Transaction& transaction,
                     const Cancellation& cancellation)
    : plan(plan_to_run),
      options(engine_options),
      parameters(parameter_values),
      context(transaction, cancellation, options.query_timeout),
      frame(plan.tables->slot_names.size()),
      name_ids_(plan.tables->names.size(), kUnknown) {
  context.set_nested_properties(options.nested_properties);
  context.set_resources(options.threads_per_query, options.memory_quota);
}

Execution::Execution(const Execution& main, Worker own_worker, const Cancellation& cancellation)
    : plan(main.plan),
      options(main.options),
      parameters(main.parameters),
      context(main.context, cancellation),
      worker(own_worker),
      frame(plan.tables->slot_names.size()),
      name_ids_(plan.tables->names.size(), kUnknown) {}

std::optional<uint32_t> Execution::LookUp(NameRef name) {
  const logical::Name& written = plan.tables->names[name];
  const std::optional<uint32_t> id = view().FindName(written.kind, written.text);
  name_ids_[name] = id.value_or(kUnknown);
  return id;
}

uint32_t Execution::Intern(NameRef name) {
  if (const auto id = Find(name)) return *id;
  const logical::Name& written = plan.tables->names[name];
  return name_ids_[name] = InternName(context.writer(), written.kind, written.text);
}

TypeFilter Execution::FilterOf(const std::vector<NameRef>& types, std::vector<TypeId>& ids) {
  if (types.empty()) return TypeFilter::Any();
  if (ids.size() < types.size() || has_rolled_back_) {
    ids.clear();
    for (const NameRef type : types) {
      if (const auto id = Find(type)) ids.push_back(TypeId{*id});
    }
  }
  return TypeFilter::Of(ids);
}

void Execution::AddProfileOf(const Execution& other) {
  if (!profile || !other.profile) return;
  for (const auto& [step, part] : *other.profile) {
    StepProfile& total = (*profile)[step];
    total.rows += part.rows;
    total.time_nanos += part.time_nanos;
    total.memory_bytes += part.memory_bytes;
  }
}

void Execution::CommitBatch() {
  mutator.RunDeferredChecks();
  evaluator.EndTransaction();
  context.EndBatch(Transaction::Outcome::kCommit);
}

void Execution::RollBackBatch() {
  mutator.Abandon();
  std::ranges::fill(name_ids_, kUnknown);
  has_rolled_back_ = true;
  evaluator.EndTransaction();
  context.EndBatch(Transaction::Outcome::kRollBack);
}

void RethrowAt(const Error& error, uint32_t offset) {
  switch (error.code()) {
    case ErrorCode::kInvalidArgument:
    case ErrorCode::kNotFound:
    case ErrorCode::kSyntaxError:
    case ErrorCode::kSemanticError:
    case ErrorCode::kTypeError:
    case ErrorCode::kArithmeticError:
      if (!error.position()) throw Error(error).At({offset});
      break;
    default:
      break;
  }
  throw;
}

void Execution::RequireIndex(const IndexDefinition& planned) const {
  if (view().schema() == plan.schema) return;
  for (const IndexDefinition& index : view().schema()->indexes) {
    if (index.id == planned.id && index.kind == planned.kind && index.target == planned.target)
      return;
  }
  throw Error(ErrorCode::kSchemaConflict, "The index {} was dropped while the query ran.",
              Quoted(planned.name));
}

}  // namespace nexus::cypher
