#include "cypher/runtime/rules.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "base/error.h"

namespace nexus::cypher {

Rules Rules::Without(std::string_view names) {
  Rules rules;
  for (const std::string& written :
       std::vector<std::string>(absl::StrSplit(std::string(names), ',', absl::SkipWhitespace()))) {
    const std::string name(absl::StripAsciiWhitespace(written));
    const auto* const found = std::ranges::find(kRuleNames, name);
    if (found != kRuleNames.end()) {
      rules.disabled_.set(found - kRuleNames.begin());
    } else if (name == "all") {
      rules.disabled_.set();
    } else if (name != "none") {
      throw Error(
          ErrorCode::kInvalidArgument,
          "disabled_optimizer_rules names {}, which is no rule. Use none, all, or some of: {}.",
          Quoted(name), fmt::join(kRuleNames, ", "));
    }
  }
  return rules;
}

}  // namespace nexus::cypher
