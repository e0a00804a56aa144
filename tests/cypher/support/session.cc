#include "tests/cypher/support/session.h"

#include <gtest/gtest.h>
#include <spdlog/spdlog.h>

#include "cypher/functions/entity.h"
#include "cypher/functions/text.h"

namespace nexus::test {
namespace {

using namespace cypher;

std::string EntityText(const Datum& entity, const Context& context) {
  const bool is_node = ShownKind(entity) == Kind::kNode;
  const bool is_deleted = !entity.is_virtual() && context.IsDeleted(entity);
  std::vector<std::string> names;
  if (!is_node) {
    names.emplace_back(TypeOf(entity, context).string());
  } else if (!is_deleted) {
    const Datum labels = LabelsOf(entity, context);
    for (const Datum& label : labels.list()) names.emplace_back(label.string());
  }
  std::ranges::sort(names);
  std::string text;
  for (const std::string& name : names) text += ":" + name;
  const Datum properties = is_deleted ? Datum::Map({}) : PropertiesOf(entity, context);
  if (!properties.map().empty()) text += (text.empty() ? "" : " ") + Written(properties);
  return is_node ? "(" + text + ")" : "[" + text + "]";
}

std::string PathText(const cypher::Path& path, const Context& context) {
  std::string text = "<" + EntityText(Datum::Of(path.nodes[0]), context);
  for (size_t i = 0; i < path.relationships.size(); ++i) {
    const bool forwards = context.Describe(path.relationships[i]).start == path.nodes[i];
    text += (forwards ? "-" : "<-") + EntityText(Datum::Of(path.relationships[i]), context) +
            (forwards ? "->" : "-") + EntityText(Datum::Of(path.nodes[i + 1]), context);
  }
  return text + ">";
}

Datum Detached(const Datum& value, const Context& context) {
  switch (ShownKind(value)) {
    case Kind::kNode:
    case Kind::kRelationship:
      return Datum::Bytes(EntityText(value, context));
    case Kind::kPath:
      return Datum::Bytes(PathText(value.path(), context));
    case Kind::kString:  // A copy, so that the query's memory is freed while it runs.
      return Datum::String(value.string());
    case Kind::kList: {
      Items items;
      for (const Datum& item : value.list()) items.push_back(Detached(item, context));
      return Datum::List(std::move(items));
    }
    case Kind::kMap: {
      Entries entries;
      for (const auto& [key, item] : value.map()) entries.push_back({key, Detached(item, context)});
      return Datum::Map(std::move(entries));
    }
    default:
      return value;
  }
}

DatabaseOptions OptionsFor(const std::filesystem::path& directory) {
  spdlog::set_level(spdlog::level::warn);
  return {.directory = directory};
}

}  // namespace

std::string Written(const Datum& value, bool sorts_lists) {
  std::vector<std::string> parts;
  if (value.is(Kind::kList)) {
    for (const Datum& item : value.list()) parts.push_back(Written(item, sorts_lists));
    if (sorts_lists) std::ranges::sort(parts);
    return fmt::format("[{}]", fmt::join(parts, ", "));
  }
  if (value.is(Kind::kMap)) {
    for (const auto& [key, item] : value.map())
      parts.push_back(key + ": " + Written(item, sorts_lists));
    return fmt::format("{{{}}}", fmt::join(parts, ", "));
  }
  if (value.is(Kind::kBytes)) return std::string(value.bytes());
  if (value.is(Kind::kFloat) && value.number() == 0) return "0.0";
  const bool is_temporal = (types::kInstant | types::kDuration).Overlaps(Type::Of(value.kind()));
  return is_temporal ? "'" + TemporalText(value) + "'" : LiteralText(value);
}

std::vector<std::string> Answer::Lines(bool sorts_lists) const {
  std::vector<std::string> lines;
  for (const std::vector<Datum>& row : rows) {
    std::string& line = lines.emplace_back("|");
    for (const Datum& value : row) line += " " + Written(value, sorts_lists) + " |";
  }
  return lines;
}

namespace {

// A query that spills without end then stops within seconds.
DatabaseOptions WithLittleSpill(DatabaseOptions options) {
  options.max_spill_bytes = uint64_t{64} << 20;
  return options;
}

}  // namespace

Session::Session(EngineOptions options)
    : database_(WithLittleSpill(OptionsFor(directory_.path()))) {
  UseEngine(std::move(options), {});
  RollBack();
}

void Session::UseEngine(EngineOptions options, ProcedureTable procedures) {
  engine_ = std::make_unique<cypher::Engine>(
      std::move(options), std::make_shared<ProcedureTable>(std::move(procedures)));
}

void Session::EndAndBeginAgain(Outcome outcome) {
  if (outcome == Outcome::kCommit) writer_->Commit();
  writer_.reset();
  writer_ = std::make_unique<WriteTransaction>(database_.BeginWrite());
  start_time_ = std::chrono::system_clock::now();
}

Answer Session::Run(std::string_view text, Datum parameters, const Cancellation& cancellation) {
  Answer answer;
  try {
    Query query(*engine_, text, std::move(parameters), view(), cancellation);
    answer.was_planned = true;
    answer.columns = query.column_names();
    query.Start(*this, cancellation);
    while (const size_t rows = query.Next()) {
      for (size_t row = 0; row < rows; ++row) {
        std::vector<Datum>& values = answer.rows.emplace_back();
        for (size_t i = 0; i < answer.columns.size(); ++i) {
          values.push_back(Detached(query.column(i)[row], query.context()));
        }
      }
    }
    answer.summary = query.TakeSummary();
  } catch (const Error& error) {
    answer.error = error;
  }
  return answer;
}

std::vector<std::string> SortedLines(const Answer& answer) {
  EXPECT_FALSE(answer.error) << (answer.error ? answer.error->what() : "");
  std::vector<std::string> lines = answer.Lines();
  std::ranges::sort(lines);
  return lines;
}

std::vector<std::string> Session::StepsOf(const std::string& text) {
  std::vector<std::string> names;
  for (const cypher::PlanStep& step : Read("EXPLAIN " + text).summary.plan)
    names.push_back(step.name);
  return names;
}

Answer Session::Read(std::string_view text, Datum parameters) {
  snapshot_ = database_.GetSnapshot();
  Answer answer = Run(text, std::move(parameters));
  snapshot_.reset();
  return answer;
}

Answer Session::RunAlone(std::string_view text, Datum parameters,
                         const Cancellation& cancellation) {
  Answer answer = Run(text, std::move(parameters), cancellation);
  try {
    if (!answer.error) EndAndBeginAgain(Outcome::kCommit);
  } catch (const Error& error) {
    answer.error = error;
  }
  if (answer.error) RollBack();
  return answer;
}

std::optional<std::filesystem::path> FindTestData(std::string_view name) {
  const char* root = std::getenv("NEXUS_TEST_DATA");
  const auto path = std::filesystem::path(root != nullptr ? root : "../shared/data") / name;
  if (std::filesystem::exists(path)) return path;
  const char* in_ci = std::getenv("CI");
  if (in_ci != nullptr && in_ci == std::string_view("true")) {
    ADD_FAILURE() << path << " is missing; set NEXUS_TEST_DATA to the folder that holds it";
  }
  return std::nullopt;
}

}  // namespace nexus::test
