#include "storage/index/trigram/method.h"

#include "storage/index/text/method.h"
#include "storage/index/trigram/builder.h"

namespace nexus::trigram {
namespace {

class TrigramMethod final : public text::SegmentedMethod {
 public:
  TrigramMethod()
      : SegmentedMethod({.kind = IndexKind::kTrigram,
                         .noun = "text",
                         .type_name = "TEXT",
                         .providers = {"text-1.0", "text-2.0"}},
                        "trigram", MakeBuilder) {}

  std::optional<std::string> FindFault(const IndexDefinition& index) const override {
    if (index.target.keys.size() != 1) return "a text index is on one property";
    return std::nullopt;
  }
};

}  // namespace

const IndexMethod& Method() {
  static const TrigramMethod kMethod;
  return kMethod;
}

}  // namespace nexus::trigram
