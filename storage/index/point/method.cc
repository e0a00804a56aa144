#include "storage/index/point/method.h"

#include "storage/index/point/key.h"
#include "storage/index/tree/check.h"
#include "storage/index/tree/writer.h"

namespace nexus::point {
namespace {

class PointMethod final : public IndexMethod {
 public:
  PointMethod()
      : IndexMethod({.kind = IndexKind::kPoint,
                     .noun = "point",
                     .type_name = "POINT",
                     .providers = {"point-1.0"},
                     .is_paged = true}) {}

  std::optional<std::string> FindFault(const IndexDefinition& index) const override {
    if (index.target.keys.size() != 1) return "a point index is on one property";
    return std::nullopt;
  }

  std::unique_ptr<IndexWriter> NewWriter(IndexDraft& draft) const override {
    return std::make_unique<tree::Writer>(draft, ReadKey);
  }

  std::unique_ptr<IndexCheck> NewCheck(const IndexCheck::Context& context) const override {
    return tree::NewCheck(kind(), ReadKey, context);
  }
};

}  // namespace

const IndexMethod& Method() {
  static const PointMethod kMethod;
  return kMethod;
}

}  // namespace nexus::point
