#pragma once

#include <string>
#include <string_view>

#include "base/text/printable.h"

namespace nexus::formats {

// What to tell a user whose pattern RE2 has refused.
inline std::string DescribeRegexFault(std::string_view pattern, std::string_view cause) {
  return "The regular expression " + Quoted(pattern) + " is not valid: " + Quoted(cause) +
         ". The syntax is RE2's, which has no look-around or back references.";
}

}  // namespace nexus::formats
