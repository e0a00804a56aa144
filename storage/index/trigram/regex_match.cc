// RE2 first tries a DFA, which it builds as it goes in a cache of bounded size. It calls one hook
// whenever that cache is full, and another before it falls back on its NFA, which calls none. A set
// of patterns has only the DFA, so one with a single pattern takes the NFA's place here.
#include "storage/index/trigram/regex_match.h"

#include <absl/cleanup/cleanup.h>
#include <re2/set.h>

#include <algorithm>

#include "base/error.h"

namespace nexus::trigram {
namespace {

// Even the NFA takes only some milliseconds for this many steps.
constexpr uint64_t kFewSteps = uint64_t{1} << 20;
constexpr uint64_t kStepsPerTick = 256;

struct DfaGaveUp {};

thread_local const Tick* tick_of_this_thread = nullptr;

void InstallHooks() {
  re2::hooks::SetDFAStateCacheResetHook([](const re2::hooks::DFAStateCacheReset& reset) {
    if (tick_of_this_thread != nullptr) (*tick_of_this_thread)(reset.state_budget / 64);
  });
  re2::hooks::SetDFASearchFailureHook([](const re2::hooks::DFASearchFailure&) {
    if (tick_of_this_thread != nullptr) throw DfaGaveUp();
  });
}

bool MatchWithDfaAlone(const RE2& regex, re2::StringPiece text, RE2::Anchor anchor) try {
  // The DFA needs room for some states, each of which may list the whole program.
  constexpr int64_t kBytesPerInstruction = 256;
  RE2::Options options = regex.options();
  options.set_max_mem(options.max_mem() + kBytesPerInstruction * regex.ProgramSize());
  RE2::Set set(options, anchor);
  if (set.Add(regex.pattern(), nullptr) < 0 || !set.Compile()) throw DfaGaveUp();
  return set.Match(text, nullptr);
} catch (const DfaGaveUp&) {
  throw Error(ErrorCode::kLimitExceeded,
              "The regular expression {} is too large for a text of {} bytes.",
              Quoted(regex.pattern()), text.size());
}

}  // namespace

bool MatchRegex(const RE2& regex, std::string_view text, RE2::Anchor anchor,
                std::span<re2::StringPiece> groups, Tick tick) {
  const re2::StringPiece whole(text.data(), text.size());
  const auto match = [&] {
    return regex.Match(whole, 0, whole.size(), anchor, groups.data(),
                       static_cast<int>(groups.size()));
  };
  const uint64_t steps = text.size() * static_cast<uint64_t>(regex.ProgramSize());
  tick(1 + steps / kStepsPerTick);
  if (steps <= kFewSteps) return match();

  [[maybe_unused]] static const bool kHasHooks = (InstallHooks(), true);
  tick_of_this_thread = &tick;
  const absl::Cleanup unhook = [] { tick_of_this_thread = nullptr; };
  try {
    return match();
  } catch (const DfaGaveUp&) {
    std::ranges::fill(groups, whole);
    return MatchWithDfaAlone(regex, whole, anchor);
  }
}

}  // namespace nexus::trigram
