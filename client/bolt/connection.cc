#include "client/bolt/connection.h"

#include <fmt/format.h>

#include "base/text/printable.h"
#include "client/cpp/error.h"

namespace nexus::client::bolt {
namespace {

using nexus::bolt::AppendMessage;
using nexus::bolt::Token;
using nexus::bolt::Verb;
using nexus::bolt::Violation;

Error FailureIn(Reader& in) {
  std::string_view code;
  std::string_view message;
  for (uint32_t left = in.Expect(Token::Kind::kMap).size; left > 0; --left) {
    const std::string_view key = in.String();
    key == "code" || key == "message" ? void((key == "code" ? code : message) = in.String())
                                      : in.Skip();
  }
  return {code.ends_with(".Unauthorized")       ? v1::ERROR_CODE_UNAUTHENTICATED
          : code.ends_with(".Forbidden")        ? v1::ERROR_CODE_PERMISSION_DENIED
          : code.ends_with(".DatabaseNotFound") ? v1::ERROR_CODE_NOT_FOUND
                                                : v1::ERROR_CODE_UNAVAILABLE,
          Printable(fmt::format("The Bolt server answered: {} ({}).", message, code))};
}

}  // namespace

Connection::Connection(const Address& address, const Login& login)
    : socket_(address), database_(login.database) {
  constexpr std::string_view kAgent = "nexus/" NEXUS_VERSION;
  ShakeHands();
  AppendMessage(out_, Verb::kHello, 1, [&](Writer& out) {
    out.Map(2)
        .String("user_agent")
        .String(kAgent)
        .String("bolt_agent")
        .Map(1)
        .String("product")
        .String(kAgent);
  });
  AppendMessage(out_, Verb::kLogon, 1, [&](Writer& out) {
    out.Map(login.user.empty() ? 1 : 3)
        .String("scheme")
        .String(login.user.empty() ? "none" : "basic");
    if (!login.user.empty())
      out.String("principal").String(login.user).String("credentials").String(login.password);
  });
  Exchange(2, [](Reader&) {});
}

void Connection::ShakeHands() {
  std::string offer(nexus::bolt::kMagic);
  offer += {0, 3, 4, 5};
  offer.resize(nexus::bolt::kHandshakeBytes);
  socket_.Send(offer);
  std::string answer;
  while (answer.size() < nexus::bolt::kOfferBytes) {
    answer += socket_.Receive(std::span(buffer_).first(nexus::bolt::kOfferBytes - answer.size()));
  }
  if (answer[0] == 0 && answer[3] == 5) return;
  throw Error(v1::ERROR_CODE_UNAVAILABLE,
              "The server there does not speak Bolt 5.1 to 5.4. Check the port, and whether it "
              "needs TLS (bolt+s://).");
}

void Connection::Read(std::string_view text, Parameters parameters, OnRecord on_record) {
  Run("r", text, parameters, on_record);
}

void Connection::Write(std::string_view text, Parameters parameters, OnRecord on_record) {
  Run("w", text, parameters, on_record);
}

void Connection::Run(std::string_view mode, std::string_view text, Parameters parameters,
                     OnRecord on_record) {
  AppendMessage(out_, Verb::kRun, 3, [&](Writer& out) {
    parameters(out.String(text));
    out.Map(database_.empty() ? 1 : 2).String("mode").String(mode);
    if (!database_.empty()) out.String("db").String(database_);
  });
  AppendMessage(out_, Verb::kPull, 1, [](Writer& out) { out.Map(1).String("n").Integer(-1); });
  Exchange(2, on_record);
}

void Connection::Read(std::string_view text, OnRecord on_record) {
  Read(text, [](Writer& out) { out.Map(0); }, on_record);
}

void Connection::Exchange(int answers, OnRecord on_record) try {
  socket_.Send(out_);
  out_.clear();
  while (answers > 0) {
    const std::string message = NextMessage();
    Reader in(message);
    const auto verb = static_cast<Verb>(in.Expect(Token::Kind::kStructure).tag);
    if (verb == Verb::kFailure) throw FailureIn(in);
    if (verb == Verb::kSuccess) {
      --answers;
      continue;
    }
    in.Expect(Token::Kind::kList);
    on_record(in);
    if (verb != Verb::kRecord || !in.at_end())
      throw Violation("A record is not as it was asked for.");
  }
} catch (const Violation& violation) {
  throw Error(v1::ERROR_CODE_UNAVAILABLE,
              fmt::format("The Bolt server's answer cannot be read. {}", violation.what()));
}

std::string Connection::NextMessage() {
  constexpr size_t kMaxMessageBytes = size_t{1} << 30;
  for (;; unread_ = socket_.Receive(buffer_)) {
    if (std::optional<std::string> message = dechunker_.Take(unread_)) return *std::move(message);
    if (dechunker_.kept_bytes() > kMaxMessageBytes)
      throw Violation("A message is larger than 1 GiB.");
  }
}

}  // namespace nexus::client::bolt
