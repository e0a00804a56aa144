#include "server/service/transaction.h"
#include "base/checksum.h"
#include "cypher/value/compare.h"

namespace nexus::service {

Concurrency ConcurrencyIn(const Value& metadata, Concurrency otherwise) {
  constexpr std::string_view kKey = "nexus.concurrent";
  const Map* entries = metadata.If<Map>();
  if (entries == nullptr) return otherwise;
  for (const auto& [key, value] : *entries) {
    if (key != kKey) continue;
    if (const bool* wish = value.If<bool>())
      return *wish ? Concurrency::kConcurrent : Concurrency::kExclusive;
    throw Error(ErrorCode::kInvalidArgument,
                "In a transaction's metadata, {} must be true or false.", kKey);
  }
  return otherwise;
}

Transaction::Transaction(Database& database, Request& request, Mode mode, Concurrency concurrency)
    : database_(&database),
      request_(request),
      mode_(mode),
      concurrency_(concurrency),
      is_concurrent_(mode != Mode::kRead && MayBeConcurrent()),
      id_hold_(mode == Mode::kUndecided ? database.GetSnapshot().HoldIds() : nullptr),
      state_(database.GetSnapshot(request)) {}

Task<Transaction> Transaction::Begin(Database& database, Request& request, Mode mode,
                                     Concurrency concurrency) {
  Transaction transaction(database, request, mode == Mode::kWrite ? Mode::kUndecided : mode,
                          concurrency);
  if (mode == Mode::kWrite) co_await transaction.PrepareToWrite();
  co_return transaction;
}

bool Transaction::MayBeConcurrent() const {
  const config::ConcurrentWrites setting = database_->settings().concurrent_writes;
  if (setting == config::ConcurrentWrites::kOff || concurrency_ == Concurrency::kExclusive)
    return false;
  // Only the default database has clients from before there were conflicts.
  return setting == config::ConcurrentWrites::kOn || concurrency_ == Concurrency::kConcurrent ||
         database_->uuid() != kDefaultDatabaseUuid;
}

uint64_t Transaction::Fingerprint::whole() const {
  return absl::HashOf(of_text, cypher::Hash(parameters));
}

bool Transaction::MustNotConflict() const {
  constexpr uint32_t kMaxConflicts = 3;
  if (concurrency_ == Concurrency::kExclusive) return true;
  RecentConflicts& conflicts = database_->recent_conflicts();
  if (conflicts.empty()) return false;
  if (is_concurrent_) return conflicts.Count(fingerprint_->whole()) >= kMaxConflicts;
  // It will take the writer anyway. Taking it now protects the reads before its first write too.
  return concurrency_ == Concurrency::kDefaultOrRetry && conflicts.Count(fingerprint_->of_text) > 0;
}

void Transaction::BeginStatement() {
  if (mode_ != Mode::kUndecided || fork_point_) return;
  if (is_concurrent_) fork_point_ = database_->GetForkPoint(request_);
  state_ = fork_point_ ? database_->SnapshotAt(*fork_point_) : database_->GetSnapshot(request_);
}

Task<> Transaction::BeginFirstStep(std::string_view text, const cypher::Datum& parameters) {
  fingerprint_.emplace(Xxh3(text, Xxh3(request_.caller().user)), parameters);
  const bool holds_writer = mode_ == Mode::kWrite && !is_concurrent_;
  if (mode_ == Mode::kRead || holds_writer || administration_ || !database_->may_write()) co_return;
  const bool must_not_conflict = MustNotConflict();
  if (is_concurrent_ || must_not_conflict) co_await TakeHotTurn();
  if (must_not_conflict) co_await TakeWriter(Right::kWrite);
}

Task<> Transaction::TakeHotTurn() {
  HotStatements& hot = database_->hot_statements();
  if (hot.empty() || !hot.Has(fingerprint_->of_text)) co_return;
  hot_turn_ = std::make_unique<HotStatements::Turn>(hot, request_, fingerprint_->of_text,
                                                    fingerprint_->whole());
  co_await hot_turn_->Await();
  // It has read nothing yet, and must see what the turn before has committed.
  const Mode mode = std::exchange(mode_, Mode::kUndecided);
  fork_point_.reset();
  BeginStatement();
  if (mode == Mode::kWrite) co_await Fork(Right::kWrite);
}

void Transaction::RequireUndecided(std::string_view refusal) {
  if (mode_ == Mode::kRead) writer();  // Refuses.
  if (has_written_) throw Error(ErrorCode::kInvalidState, "{}", refusal);
  if (mode_ == Mode::kUndecided) return;
  state_ = database_->GetSnapshot(request_);
  request_.set_writer_use(Request::WriterUse::kNone);
  mode_ = Mode::kUndecided;
}

void Transaction::MoveTo(std::unique_ptr<Database>&& other) {
  RequireUndecided("A transaction can write in only one database.");
  id_hold_ = other->GetSnapshot().HoldIds();
  state_ = other->GetSnapshot(request_);
  fork_point_.reset();
  history_ = {};
  fingerprint_.reset();
  hot_turn_.reset();
  other_database_ = std::move(other);
  database_ = other_database_.get();
  is_concurrent_ = MayBeConcurrent();
}

Administration& Transaction::administration() {
  RequireUndecided(
      "An administration command cannot run in a transaction that writes. Send it as a query of "
      "its own.");
  if (!administration_)
    administration_ = std::make_unique<Administration>(database_->server(), request_);
  return *administration_;
}

Task<> Transaction::PrepareToWrite(Right needs) {
  if (administration_) {
    throw Error(ErrorCode::kInvalidState,
                "A transaction that has run an administration command cannot write to a graph.");
  }
  if (mode_ == Mode::kRead) writer();  // Refuses.
  has_written_ = true;
  if (mode_ == Mode::kWrite) co_return;
  if (is_concurrent_) {
    co_await Fork(needs);
  } else {
    co_await TakeWriter(needs);
  }
}

Task<> Transaction::Fork(Right needs) {
  BeginStatement();
  state_.emplace<WriteTransaction>(
      database_->BeginConcurrent(*std::exchange(fork_point_, std::nullopt), needs));
  mode_ = Mode::kWrite;
  const bool knows_reads = co_await history_.Repeat(*this);
  if (knows_reads) co_return;
  history_.GiveUp();
  writer().reads()->has_everything = true;
}

Task<> Transaction::TakeWriter(Right needs) {
  WriteTransaction taken = co_await database_->BeginWrite(request_, needs);
  ++database_->server().write_counts().exclusive_transactions;
  is_concurrent_ = false;
  fork_point_.reset();
  request_.set_exclusive();
  request_.LimitWriterHold({database_->settings().write_transaction_timeout,
                            "write_transaction_timeout", "The transaction was rolled back."});
  const PendingCommit base = database_->WhenDurable(request_, taken.epoch());
  co_await base.AwaitReady();
  base.Get();
  state_.emplace<WriteTransaction>(std::move(taken));
  mode_ = Mode::kWrite;
}

IdleLimit Transaction::idle_limit() const {
  return mode() == Mode::kWrite ? database_->server().write_idle_limit()
                                : database_->server().read_idle_limit();
}

const GraphView& Transaction::view() const {
  return *std::visit([](const GraphView& view) { return &view; }, state_);
}

WriteTransaction& Transaction::writer() {
  if (mode_ != Mode::kWrite) {
    throw Error(ErrorCode::kInvalidState,
                "A read transaction cannot write. Begin a write transaction instead.")
        .Because("ReadTransaction");
  }
  return std::get<WriteTransaction>(state_);
}

Task<> Transaction::Rebase() {
  std::exception_ptr failure;
  try {
    const bool is_valid = co_await database_->Rebase(request_, writer());
    if (is_valid) co_return;
    const bool is_same = co_await history_.Repeat(*this);
    database_->server().write_counts().Note(is_same ? WriteCounts::Outcome::kRerun
                                                    : WriteCounts::Outcome::kConflict);
    if (is_same) co_return;
    if (fingerprint_) {
      database_->recent_conflicts().Note(fingerprint_->of_text);
      database_->recent_conflicts().Note(fingerprint_->whole());
      if (history_.first_answer_differed())
        database_->hot_statements().NoteConflict(fingerprint_->of_text);
    }
    throw Error(ErrorCode::kTransactionConflict,
                "The transaction was rolled back, as another commit changed what it had read: {}. "
                "Run it again.",
                writer().conflict());
  } catch (...) {
    failure = std::current_exception();
  }
  // The failure tells of commits that may not be durable yet, and a retry should see them.
  const Epoch base = writer().epoch();
  state_ = database_->GetSnapshot(request_);
  request_.set_writer_use(Request::WriterUse::kNone);
  const PendingCommit durable = database_->WhenDurable(request_, base);
  co_await durable.AwaitReady();
  durable.Get();
  std::rethrow_exception(failure);
}

Task<Epoch> Transaction::Commit(DiskWait disk_wait) {
  const std::unique_ptr<HotStatements::Turn> hot_turn = std::move(hot_turn_);
  if (const std::optional<uint64_t> answer = history_.first_answer(); hot_turn && answer)
    hot_turn->NoteAnswer(*answer);
  if (administration_) co_await administration_->Commit();
  if (mode_ != Mode::kWrite) co_return view().epoch();
  request_.Check();
  if (writer().is_concurrent() && writer().has_changes()) co_await Rebase();
  if (RecentConflicts& conflicts = database_->recent_conflicts();
      fingerprint_ && !conflicts.empty())
    conflicts.Forget(fingerprint_->whole());
  const PendingCommit commit = database_->Commit(request_, std::move(writer()), disk_wait);
  co_await commit.AwaitReady();
  co_return commit.Get();
}

}  // namespace nexus::service
