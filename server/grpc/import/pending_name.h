#pragma once

#include <optional>
#include <string_view>
#include <type_traits>

#include "base/value/limits.h"
#include "server/grpc/import/import_writer.h"
#include "server/grpc/import/row_error.h"

namespace nexus::rpc {

// A label, type or key that is added to the database only once a good row has it, so that a skipped
// row leaves nothing behind. It does not own its text.
template <typename Id>
class PendingName {
 public:
  explicit PendingName(std::string_view text) : text_(text) {}

  std::string_view text() const { return text_; }

  // Throws RowError if Intern would refuse it.
  void Check(const Limits& limits) const {
    if (id_) return;
    try {
      CheckName(kIsLabel ? "label" : kIsType ? "relationship type" : "property key", text_, limits);
    } catch (const Error& error) {
      throw RowError::From(error, "");
    }
  }

  Id Intern(const ImportWriter& writer) {
    if (id_) return *id_;
    if constexpr (kIsLabel) {
      return id_.emplace(writer.InternLabel(text_));
    } else if constexpr (kIsType) {
      return id_.emplace(writer.InternType(text_));
    } else {
      return id_.emplace(writer.InternKey(text_));
    }
  }

 private:
  static constexpr bool kIsLabel = std::is_same_v<Id, LabelId>;
  static constexpr bool kIsType = std::is_same_v<Id, TypeId>;

  std::string_view text_;
  std::optional<Id> id_;
};

}  // namespace nexus::rpc
