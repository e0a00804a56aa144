#include "server/service/access_control.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>

#include "base/machine.h"
#include "server/service/access/secrets.h"
#include "server/service/server.h"

namespace nexus::service {
namespace {

constexpr std::chrono::seconds kLongestLoginWait{30};
// Logins that repeat one under way cost no hash, and so take no place among max_pending_logins.
constexpr size_t kMaxPlacelessLogins = 4096;

// A flood of logins leaves half the cores to other work.
unsigned HasherCount() { return std::clamp(UsableCores() / 2, 1U, 4U); }

bool HasRoomForLogin(OpenRequests& requests) {
  return std::ranges::none_of(requests.Loads(), [](const OpenRequests::Load& load) {
    return load.kind == "login" && load.open >= load.limit;
  });
}

void ReviewAgainst(const Accounts& accounts, Request& request) {
  const std::optional<Role> role = accounts.RoleOf(request.caller());
  if (!role) {
    request.Stop(Request::StopReason::kCredentialsEnded);
  } else if (*role < request.caller().role) {
    request.Stop(Request::StopReason::kRoleLowered);
  }
}

}  // namespace

AccessControl::AccessControl(Server& server, Database& database)
    : server_(server),
      database_(database),
      authenticator_(database.GetSnapshot()),
      throttle_(std::max(1U, server.settings().max_pending_logins / 4)),
      hashers_("nexus-passwords", HasherCount()) {}

Task<Session> AccessControl::Login(Request& request, std::string_view user,
                                   std::string_view password) {
  const User found = co_await TestPassword(request, user, password, Listing::kHere);
  const auto lifetime =
      std::chrono::ceil<std::chrono::seconds>(server_.settings().session_lifetime);
  // The extra second makes up for the part of this one that has passed.
  const WallTime expires = WallNow() + lifetime + std::chrono::seconds(1);
  co_return Session{authenticator_.OpenSession(found, expires), lifetime, found.role};
}

Task<Caller> AccessControl::Identify(Request& request, std::string_view user,
                                     std::string_view password) {
  const User found = co_await TestPassword(request, user, password, Listing::kHere);
  co_return Caller{Caller::Proof::kSession, found.role, found.name, found.password_hash};
}

void AccessControl::Logout(Request& request) {
  const Caller& caller = request.caller();
  if (caller.proof == Caller::Proof::kToken) {
    throw Error(ErrorCode::kInvalidState,
                "An API token has no session to log out of. An admin can revoke the token.");
  }
  if (caller.session_number == 0) return;
  request.set_audit_subject("user " + Quoted(caller.user));
  authenticator_.EndSession(caller);
  ReviewOpenRequests();
}

Task<> AccessControl::ChangePassword(Request& request, std::string_view current,
                                     std::string_view replacement) {
  CheckPassword(replacement);
  const User user =
      co_await TestPassword(request, request.caller().user, current, Listing::kByGate);
  const std::string hash = co_await Hash(request, replacement);
  const std::function<void(AccountChange&)> apply = [&](AccountChange& change) {
    if (RequireUser(change.before(), user.name).password_hash != user.password_hash) {
      throw Error(ErrorCode::kUnauthenticated, "Another call has changed the password meanwhile.");
    }
    change.UpdateUser(user.name, std::nullopt, hash);
  };
  const std::function<void(Accounts&)> preview = [&](Accounts& accounts) {
    if (accounts.users.contains(user.name)) accounts.users[user.name].password_hash = hash;
  };
  co_await Change(request, apply, preview, Role::kReader);
}

Task<User> AccessControl::TestPassword(Request& request, std::string_view name,
                                       std::string_view password, Listing listing) {
  if (accounts()->users.empty()) {
    throw Error(ErrorCode::kUnauthenticated,
                "This server has no users. Call it without logging in.");
  }
  if (password.size() > kMaxPasswordBytes) CheckPassword(password);
  LoginThrottle::Attempt attempt(throttle_, request.peer(), name,
                                 LoginThrottle::Attempt::Place::kLater);
  std::optional<OpenRequests::Admission> admission;
  const auto take_place = [&] {
    if (attempt.has_place()) return;
    attempt.TakePlace();
    if (listing == Listing::kHere)
      admission.emplace(server_.open_requests(), request, Workload::kLogin);
  };
  const std::shared_ptr<PasswordCache::Guess> guess =
      passwords_.Share(attempt.source(), name, password);
  // A repeat is let in only where any other guess would be. Otherwise being let in would show,
  // with no hash and no pause, that a guess equals another client's password.
  const bool is_placeless = guess.use_count() > 1 && placeless_logins_ < kMaxPlacelessLogins &&
                            attempt.IsUnhindered(Request::Clock::now()) &&
                            HasRoomForLogin(server_.open_requests());
  if (!is_placeless) take_place();
  placeless_logins_ += is_placeless ? 1 : 0;
  const absl::Cleanup leave = [&] { placeless_logins_ -= is_placeless ? 1 : 0; };

  // The throttle is asked on the hasher, so guesses sent together still see each other's failures.
  for (;;) {
    co_await hashers_.Enter();
    request.Check();
    const Request::Clock::time_point earliest = attempt.earliest();
    if (Request::Clock::now() >= earliest || guess->IsWrongFor(accounts()->FindUser(name))) break;
    if (earliest > request.started() + kLongestLoginWait) {
      throw Error(ErrorCode::kOverloaded,
                  "Too many logins from this address have failed. Try again later.");
    }
    take_place();
    co_await request.Sleep(earliest);
  }

  const std::shared_ptr<const Accounts> known = accounts();
  const User* user = known->FindUser(name);
  // A name that is nobody's stays out of the log, as it may be a password in the wrong field.
  request.set_audit_subject(user != nullptr ? "user " + Quoted(name) : "an unknown user");
  const PasswordCache::Outcome outcome = passwords_.Test(*guess, user, password);
  if (outcome == PasswordCache::Outcome::kWrong) attempt.Fail(Request::Clock::now());
  if (outcome != PasswordCache::Outcome::kRight) {
    throw Error(ErrorCode::kUnauthenticated, "The user's name or password is wrong.");
  }
  attempt.Succeed();
  co_return *user;
}

Task<std::string> AccessControl::Hash(Request& request, std::string_view password) {
  CheckPassword(password);
  co_await hashers_.Enter();
  request.Check();
  co_return HashPassword(password);
}

Task<> AccessControl::Change(Request& request, const std::function<void(AccountChange&)>& apply,
                             const std::function<void(Accounts&)>& preview, Role needed) {
  request.set_before_pause([&] {
    if (preview && request.writer_use() == Request::WriterUse::kWaiting)
      EndThoseWhoLoseRights(preview);
  });
  const absl::Cleanup forget = [&] {
    request.set_before_pause(nullptr);
    const MutexLock lock(changers_mutex_);
    changers_.erase(&request);
  };
  {
    const MutexLock lock(changers_mutex_);
    changers_.insert(&request);
  }
  const auto review_and_apply = [&](WriteTransaction& transaction) {
    AccountChange change(transaction);
    // The commit before this one may have taken the caller's rights, and not be in force yet.
    ReviewAgainst(change.before(), request);
    request.Check();
    apply(change);
  };
  const WriteJob job{.apply = std::cref(review_and_apply), .is_long = true, .needs = needed};
  const PendingCommit commit = co_await database_.Write(request, job);
  co_await commit.AwaitReady();
  commit.Get();
  authenticator_.Reload(database_.GetSnapshot());
  passwords_.KeepOnly(*accounts());
  ReviewOpenRequests();
}

void AccessControl::EndThoseWhoLoseRights(const std::function<void(Accounts&)>& preview) {
  Accounts after = *accounts();
  preview(after);
  const auto is_admin = [](const auto& entry) { return entry.second.role == Role::kAdmin; };
  if (std::ranges::none_of(after.users, is_admin)) return;  // The change will be refused.
  const MutexLock lock(changers_mutex_);
  server_.open_requests().ForEach([&](Request& open) NEXUS_REQUIRES(changers_mutex_) {
    if (!changers_.contains(&open)) ReviewAgainst(after, open);
  });
}

void AccessControl::ReviewOpenRequests() {
  server_.open_requests().ForEach([this](Request& open) { Review(open); });
}

void AccessControl::Review(Request& request) const { ReviewAgainst(*accounts(), request); }

}  // namespace nexus::service
