#pragma once

#include <string>
#include <string_view>

#include "base/text/printable.h"

namespace nexus {

// What to tell a user whose pattern RE2 has refused.
inline std::string DescribeRegexFault(std::string_view pattern, std::string_view cause) {
  return "The regular expression " + QuotedExcerpt(pattern) +
         " is not valid: " + QuotedExcerpt(cause) +
         ". The syntax is RE2's, which has no look-around or back references.";
}

}  // namespace nexus
