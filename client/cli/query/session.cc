#include "client/cli/query/session.h"

#include <absl/strings/ascii.h>
#include <re2/re2.h>

#include <map>

#include <absl/cleanup/cleanup.h>
#include "base/bad_input.h"
#include "base/text/printable.h"
#include "client/cli/arguments/arguments_file.h"
#include "client/cli/output/upkeep_bar.h"
#include "client/cli/query/result_printer.h"
#include "client/cli/query/script_runner.h"

namespace nexus::cli {
namespace {

constexpr std::string_view kHelp =
    R"(A statement ends with a semicolon, and a command with its line.
  :param NAME => EXPRESSION   Set the parameter $NAME
  :param {NAME: EXPRESSION}   Set several
  :param clear                Remove all parameters
  :params                     List the parameters
  :begin [MODE]               Begin a transaction; MODE is read, concurrent or exclusive
  :commit, :rollback          End it
  :use [DATABASE]             Go on in another database, or in the home database
  :source FILE                Run the statements and commands in a file
  :exit, :quit                Leave, rolling back any transaction
)";

}  // namespace

Session::Session(client::Client client, Printer& printer, PropertyMap parameters)
    : client_(std::move(client)), printer_(printer) {
  request_.mutable_parameters()->swap(parameters);
}

Session::Outcome Session::RunStatement(std::string_view text) {
  if (state_ == State::kFailedTransaction) {
    throw client::Error(v1::ERROR_CODE_INVALID_STATE,
                        "The transaction has failed, so this was not run. Enter :rollback.");
  }
  request_.mutable_text()->assign(text);
  try {
    static const RE2 kBuild(R"((?i)^\s*CREATE\s+(\w+\s+)?(INDEX|CONSTRAINT)\b)");
    std::optional<UpkeepBar> bar;
    if (RE2::PartialMatch({text.data(), text.size()}, kBuild))
      bar.emplace(client_, "build", "Building");
    client::RowStream rows = transaction_ ? transaction_->StreamQuery(request_)
                                          : CancellableClient().StreamQuery(request_);
    bar.reset();
    const uint64_t count = PrintResult(rows, printer_);
    Writes& writes = transaction_ ? uncommitted_ : committed_;
    if (rows.Finish().has_counts()) ++writes.statements;
    AddCounts(rows.Finish().counts(), writes.counts);
    printer_.out().Flush();
    return {rows.columns().empty() ? std::nullopt : std::optional(count), rows.Finish()};
  } catch (...) {
    if (transaction_) state_ = State::kFailedTransaction;
    transaction_.reset();
    throw;
  }
}

void Session::RunCommand(std::string_view text) {
  static const RE2 kCommand(R"((?s)(:\w*)\s*(.*))");
  std::string name;
  std::string argument;
  RE2::FullMatch({text.data(), text.size()}, kCommand, &name, &argument);
  absl::AsciiStrToLower(&name);
  if (std::ranges::find(kCommands, name) == kCommands.end()) {
    throw BadInput("There is no command {}. :help lists them.",
                   QuotedExcerpt(name.empty() ? text : name));
  }
  if (name == ":begin") return Begin(absl::AsciiStrToLower(argument));
  if (name == ":use") return Use(std::move(argument));
  if (name == ":source") return Source(std::move(argument));
  if (name.starts_with(":param")) {
    if (argument.empty()) return ListParameters();
    if (argument == "clear") return request_.clear_parameters();
    return SetParameters(argument);
  }
  if (!argument.empty()) throw BadInput("Nothing may follow {} on its line.", name);
  if (name == ":commit" || name == ":rollback") return End(name == ":commit");
  if (name == ":help") {
    printer_.out().Write(kHelp);
    return printer_.out().Flush();
  }
  has_exited_ = true;
}

void Session::Cancel() {
  const MutexLock lock(stop_mutex_);
  std::exchange(stop_, {}).request_stop();
}

client::Client Session::CancellableClient() {
  const MutexLock lock(stop_mutex_);
  return client_.WithStopToken(stop_.get_token());
}

void Session::Begin(std::string_view mode) {
  if (state_ != State::kNoTransaction) {
    throw client::Error(v1::ERROR_CODE_INVALID_STATE,
                        "A transaction has already begun. End it with :commit or :rollback.");
  }
  if (!mode.empty() && mode != "read" && mode != "write" && mode != "concurrent" &&
      mode != "exclusive") {
    throw BadInput(
        "Write :begin, or :begin read for a transaction that only reads. One that writes can be "
        ":begin concurrent or :begin exclusive.");
  }
  state_ = State::kFailedTransaction;
  uncommitted_ = {};
  const v1::Concurrency concurrency = mode == "concurrent"  ? v1::CONCURRENCY_CONCURRENT
                                      : mode == "exclusive" ? v1::CONCURRENCY_EXCLUSIVE
                                                            : v1::CONCURRENCY_UNSPECIFIED;
  transaction_ = mode == "read" ? CancellableClient().BeginRead()
                                : CancellableClient().BeginWrite(concurrency);
  state_ = State::kInTransaction;
}

void Session::End(bool commits) {
  const State state = std::exchange(state_, State::kNoTransaction);
  std::optional<client::Transaction> transaction = std::exchange(transaction_, std::nullopt);
  if (state == State::kNoTransaction) {
    throw client::Error(v1::ERROR_CODE_INVALID_STATE,
                        "There is no transaction. :begin starts one.");
  }
  if (!commits) {
    try {
      if (transaction) transaction->Rollback();
    } catch (const client::Error&) {
      // Whatever ended it first has rolled it back.
    }
    return;
  }
  if (!transaction) {
    throw client::Error(v1::ERROR_CODE_INVALID_STATE,
                        "The transaction had failed, so nothing was committed.");
  }
  transaction->Commit();
  committed_.statements += uncommitted_.statements;
  AddCounts(uncommitted_.counts, committed_.counts);
}

void Session::Use(std::string name) {
  if (state_ != State::kNoTransaction) {
    throw client::Error(v1::ERROR_CODE_INVALID_STATE,
                        "A transaction stays in its database. End it with :commit or :rollback.");
  }
  if (name.size() > 2 && name.starts_with('`') && name.ends_with('`'))
    name = name.substr(1, name.size() - 2);
  CancellableClient().WithDatabase(name).GetStatus();  // So that a wrong name changes nothing.
  client_ = client_.WithDatabase(std::move(name));
}

void Session::Source(std::string path) {
  constexpr int kMaxDepth = 16;
  if (path.size() > 2 && (path.front() == '"' || path.front() == '\'') &&
      path.back() == path.front())
    path = path.substr(1, path.size() - 2);
  if (path.empty() || path == "-") throw BadInput("Write :source FILE.");
  if (source_depth_ == kMaxDepth)
    throw BadInput("Files :source each other more than {} deep.", kMaxDepth);
  std::string script;
  try {
    script = ReadTextFile(path);
  } catch (const Error& error) {
    throw BadInput("{}", error.what());  // Callers take a file's fault for lost output.
  }
  ++source_depth_;
  const absl::Cleanup leave = [this] { --source_depth_; };
  RunIncludedScript(*this, Printable(path), script);
}

// The server works the values out, apart from any transaction, which a mistake would end.
void Session::SetParameters(std::string_view argument) {
  static const RE2 kAssignment(R"((?s)\$?(?:([\pL\pN_]+)|`([^`]+)`)\s*(?:=>|:|=)\s*(.+))");
  std::string name;
  std::string quoted_name;
  std::string expression;
  if (argument.starts_with('{')) {
    expression = argument;
  } else if (!RE2::FullMatch({argument.data(), argument.size()}, kAssignment, &name, &quoted_name,
                             &expression)) {
    throw BadInput("Write :param NAME => EXPRESSION, or :param {{NAME: EXPRESSION}}.");
  }
  request_.set_text("RETURN " + expression);
  const v1::QueryResponse response = CancellableClient().Query(request_);
  if (response.rows_size() != 1 || response.rows(0).values_size() != 1 ||
      !response.rows(0).values(0).has_value()) {
    throw BadInput("A parameter must be one value, with no node, relationship or path in it.");
  }
  const v1::Value& value = response.rows(0).values(0).value();
  PropertyMap& parameters = *request_.mutable_parameters();
  if (!argument.starts_with('{')) {
    parameters[name + quoted_name] = value;
  } else if (value.has_map_value()) {
    for (const auto& [key, item] : value.map_value().entries()) parameters[key] = item;
  } else {
    throw BadInput("That is not a map. Write :param NAME => EXPRESSION.");
  }
}

void Session::ListParameters() {
  std::map<std::string_view, const v1::Value*> sorted;
  for (const auto& [name, value] : parameters()) sorted.emplace(name, &value);
  printer_.BeginRows({{"name", ""}, {"value", ""}});
  for (const auto& [name, value] : sorted) printer_.AddRow({{"name", name}, {"value", value}});
  printer_.EndRows();
  printer_.out().Flush();
}

}  // namespace nexus::cli
