#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "server/service/access/account_changes.h"
#include "server/service/access/authenticator.h"
#include "server/service/access/login_throttle.h"
#include "server/service/access/password_cache.h"
#include "server/service/request.h"
#include "server/service/task.h"
#include "server/service/worker_pool.h"
#include "storage/database.h"

namespace nexus::service {

class Server;

struct Session {
  std::string token;
  std::chrono::seconds lifetime;
  Role role;
};

// Who may call: logins, changes to accounts, and their effect on running requests. Passwords are
// hashed on a few threads of its own, which bounds their memory. Usable from any thread.
class AccessControl {
 public:
  // Changes a copy of the catalog, or throws.
  using Edit = std::function<void(SystemCatalog&)>;

  // `system` holds the catalog.
  AccessControl(Server& server, nexus::Database& system);

  const Authenticator& authenticator() const { return authenticator_; }
  std::shared_ptr<const SystemCatalog> catalog() const { return authenticator_.catalog(); }
  bool IsLatest(const SystemCatalog& catalog) const { return authenticator_.IsLatest(catalog); }

  // Throws kUnauthenticated, the same whether or not the user exists. The request must have passed
  // its gate as kInstant: it is counted here, where identical logins can be counted once.
  Task<Session> Login(Request& request, std::string_view user, std::string_view password);
  // Likewise, for a connection that stays logged in.
  Task<Caller> Identify(Request& request, std::string_view user, std::string_view password);
  // Each is for the request's caller.
  void Logout(Request& request);
  Task<> ChangePassword(Request& request, std::string_view current, std::string_view replacement);

  // Checks a new password, and returns its hash.
  Task<std::string> Hash(Request& request, std::string_view password);

  // Of the request's caller. Returns the hash that it matches, or throws kUnauthenticated.
  Task<std::string> TestOwnPassword(Request& request, std::string_view password);

  // Commits the change, after those that came before it. By the time it returns, the change holds
  // for every other request, and this one has not been stopped for it.
  Task<> Change(Request& request, const Edit& edit);
  // Blocks. Only for the server's start.
  void Commit(const Edit& edit);

  // Stops the request if its caller's proof is no longer good, or is good for less, or if a
  // database that it uses has gone.
  void Review(Request& request) const;

 private:
  enum class Listing : uint8_t { kByGate, kHere };

  Task<User> TestPassword(Request& request, std::string_view name, std::string_view password,
                          Listing listing);
  void ReviewOpenRequests(const Request* spared = nullptr);

  Server& server_;
  nexus::Database& system_;
  Authenticator authenticator_;
  LoginThrottle throttle_;
  PasswordCache passwords_;
  std::atomic<size_t> placeless_logins_ = 0;
  WorkerPool catalog_thread_;  // The only one that changes the catalog.
  WorkerPool hashers_;
};

}  // namespace nexus::service
