#include "tests/soak/workload.h"

namespace nexus::soak {

std::vector<int64_t> IntegersOf(client::Graph& graph, std::string query,
                                client::Properties parameters) {
  const v1::QueryResponse response = graph.Query(std::move(query), std::move(parameters));
  std::vector<int64_t> integers;
  for (const v1::Row& row : response.rows()) integers.push_back(row.values(0).value().int_value());
  return integers;
}

int64_t IntegerOf(client::Graph& graph, std::string query, client::Properties parameters) {
  return IntegersOf(graph, std::move(query), std::move(parameters)).at(0);
}

}  // namespace nexus::soak
