#include "proto/error_table.h"

#include <algorithm>
#include <array>

#include "base/error_table.h"

namespace nexus::proto {
namespace {

constexpr auto kTable = [] {
  std::array<ErrorMapping, kErrorTable.size()> table{};
  std::ranges::transform(kErrorTable, table.begin(), [](const ErrorCodeInfo& row) {
    return ErrorMapping{static_cast<v1::ErrorCode>(row.code),
                        row.name,
                        static_cast<grpc::StatusCode>(row.grpc_status),
                        row.http_status,
                        row.exit_code,
                        row.bolt_status};
  });
  return table;
}();
static_assert(kTable.size() == v1::ErrorCode_MAX, "every code needs a row");

template <typename Field>
const ErrorMapping& Find(Field ErrorMapping::* field, Field wanted) {
  const auto* row = std::ranges::find(kTable, wanted, field);
  return row == kTable.end() ? kTable.front() : *row;
}

}  // namespace

const ErrorMapping& MappingOf(v1::ErrorCode code) { return Find(&ErrorMapping::code, code); }

const ErrorMapping& MappingOfName(std::string_view name) { return Find(&ErrorMapping::name, name); }

const ErrorMapping& MappingOfStatus(grpc::StatusCode status) {
  return Find(&ErrorMapping::grpc_status, status);
}

}  // namespace nexus::proto
