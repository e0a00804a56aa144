#pragma once

#include <atomic>
#include <stdexcept>
#include <vector>

#include "client/cpp/client.h"

namespace nexus::soak {

// A broken promise.
struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// One client, with a model of its own part of the graph, which outlasts the server's restarts.
class Workload {
 public:
  virtual ~Workload() = default;

  // Checks, and then does some work. Any call of the server may fail, at any point.
  virtual void Step(client::Client& client) = 0;
  // Throws Violation unless the database is in a state that the model allows.
  virtual void Check(client::Client& client) = 0;
  // What it does, in the plural.
  virtual const char* name() const = 0;

  uint64_t acknowledged() const { return acknowledged_; }

 protected:
  void NoteAcknowledged() { ++acknowledged_; }

 private:
  std::atomic<uint64_t> acknowledged_ = 0;
};

// The first column of a query's rows, and its one value.
std::vector<int64_t> IntegersOf(client::Graph& graph, std::string query,
                                client::Properties parameters = {});
int64_t IntegerOf(client::Graph& graph, std::string query, client::Properties parameters = {});

}  // namespace nexus::soak
