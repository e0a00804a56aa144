// Sends requests to bolt://HOST:PORT or falkor://HOST:PORT, and times each. For each line of input,
//
//   {"texts": [], "writes": [], "requests": [[PLACE_OF_TEXT, PARAMETERS]], "seconds": S,
//    "clients": N, "keeps_answers": B}
//
// it prints {"seconds": S, "nanos": [], "answers": []} for the requests that were begun in time, or
// {"error": TEXT}.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <simdjson.h>

#include <algorithm>
#include <future>
#include <iostream>
#include <span>

#include "formats/json/writer.h"
#include "tests/bench/load_client/session.h"

namespace nexus::bench {

namespace {

using Clock = std::chrono::steady_clock;
using Json = simdjson::dom::element;
using Sessions = std::vector<std::unique_ptr<Session>>;

std::vector<Request> RequestsOf(Json job) {
  std::vector<Request> requests;
  for (const Json given : job["requests"]) {
    const uint64_t place = given.at(0);
    Request& request = requests.emplace_back();
    request.text = job["texts"].at(place).get_string().value();
    request.writes = job["writes"].at(place);
    const simdjson::dom::object parameters = given.at(1);
    for (const auto [name, value] : parameters) {
      value.is_string() ? request.parameters.emplace_back(name, std::string_view(value))
                        : request.parameters.emplace_back(name, int64_t(value));
    }
  }
  return requests;
}

std::string JsonOf(const Answer& answer) {
  std::vector<std::string> rows;
  for (const auto& row : answer) rows.push_back(fmt::format("[{}]", fmt::join(row, ",")));
  return fmt::format("[{}]", fmt::join(rows, ","));
}

std::string Serve(Json job, std::span<const std::unique_ptr<Session>> sessions) {
  const std::vector<Request> requests = RequestsOf(job);
  const bool keeps_answers = job["keeps_answers"];
  const std::chrono::duration<double> allowed(double{job["seconds"]});
  std::vector<int64_t> nanos(requests.size());
  std::vector<Answer> answers(requests.size());
  std::atomic<size_t> taken = 0;
  const Clock::time_point begun = Clock::now();
  const auto work = [&](Session* session) {
    for (Clock::time_point start = Clock::now(); start - begun < allowed;) {
      const size_t place = taken++;
      if (place >= requests.size()) return;
      session->Run(requests[place], keeps_answers ? &answers[place] : nullptr);
      const Clock::time_point end = Clock::now();
      nanos[place] = std::chrono::nanoseconds(end - start).count();
      start = end;
    }
  };
  std::vector<std::future<void>> clients;
  for (const auto& session : sessions) {
    clients.push_back(std::async(std::launch::async, work, session.get()));
  }
  for (std::future<void>& client : clients) client.get();
  const std::chrono::duration<double> seconds = Clock::now() - begun;
  nanos.resize(std::min(taken.load(), requests.size()));
  std::vector<std::string> texts(keeps_answers ? nanos.size() : 0);
  for (size_t i = 0; i < texts.size(); ++i) texts[i] = JsonOf(answers[i]);
  return fmt::format(R"({{"seconds": {}, "nanos": [{}], "answers": [{}]}})", seconds.count(),
                     fmt::join(nanos, ","), fmt::join(texts, ","));
}

std::unique_ptr<Session> Open(std::string_view uri) {
  constexpr std::string_view kFalkor = "falkor://";
  return uri.starts_with(kFalkor) ? OpenFalkor(uri.substr(kFalkor.size())) : OpenBolt(uri);
}

void ServeLines(std::string_view uri) {
  simdjson::dom::parser parser;
  Sessions sessions;
  for (std::string line; std::getline(std::cin, line);) {
    try {
      const Json job = parser.parse(line);
      const uint64_t clients = job["clients"];
      while (sessions.size() < clients) sessions.push_back(Open(uri));
      std::cout << Serve(job, std::span(sessions).first(clients)) << '\n';
    } catch (const std::exception& error) {
      sessions.clear();
      std::cout << fmt::format(R"({{"error": {}}})", JsonString(error.what())) << '\n';
    }
    std::cout.flush();
  }
}

}  // namespace
}  // namespace nexus::bench

int main(int argc, char** argv) {
  if (argc != 2) {
    fmt::print(stderr, "Usage: nexus_load_client URI\n");
    return 2;
  }
  std::ios::sync_with_stdio(false);
  nexus::bench::ServeLines(argv[1]);
}
