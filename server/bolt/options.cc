#include "server/bolt/options.h"

#include "server/service/request.h"

#include <charconv>
#include "server/service/neo4j_codes.h"

namespace nexus::bolt {

using cypher::Datum;
using cypher::Kind;

std::string_view DatabaseIn(const Datum& options) {
  if (!FindText(options, "imp_user").empty()) {
    throw Error(ErrorCode::kInvalidArgument, "Nexus has no impersonation. Log in as that user.");
  }
  return FindText(options, "db");
}

std::optional<std::chrono::milliseconds> TimeoutOf(const Datum& options) {
  const Datum* timeout = FindEntry(options, "tx_timeout", Kind::kInteger);
  if (timeout == nullptr || timeout->integer() <= 0) return std::nullopt;
  return std::min<std::chrono::milliseconds>(service::kLongestTimeout,
                                             std::chrono::milliseconds(timeout->integer()));
}

bool IsReadOnly(const Datum& options) { return FindText(options, "mode") == "r"; }

void NotificationFilter::Apply(const Datum& options) {
  constexpr std::string_view kCategories = "notifications_disabled_categories";
  if (const std::string_view least = FindText(options, "notifications_minimum_severity");
      !least.empty()) {
    all_ = least == "OFF";
    information_ = least == "WARNING";
  }
  if (FindEntry(options, kCategories, Kind::kList) == nullptr) return;
  unrecognized_ = ListsText(options, kCategories, "UNRECOGNIZED");
  schema_ = ListsText(options, kCategories, "SCHEMA");
}

bool NotificationFilter::Hides(const cypher::Warning& warning) const {
  return all_ || (neo4j::IsAboutSchema(warning) ? information_ || schema_ : unrecognized_);
}

Epoch LatestBookmarkIn(const Datum& options, std::string_view database_id) {
  const Datum* bookmarks = FindEntry(options, "bookmarks", Kind::kList);
  if (bookmarks == nullptr) return {};
  Epoch latest{};
  for (const Datum& bookmark : bookmarks->list()) {
    const std::string_view text = bookmark.is(Kind::kString) ? bookmark.string() : "";
    const std::string_view digits = text.substr(text.rfind(':') + 1);
    uint64_t epoch = 0;
    const auto [end, fault] = std::from_chars(digits.begin(), digits.end(), epoch);
    if (!text.starts_with(neo4j::kBookmarkScheme) || fault != std::errc() || end != digits.end()) {
      throw Error(ErrorCode::kInvalidArgument, "{} is not a bookmark of Nexus.", Quoted(text))
          .Because("InvalidBookmark");
    }
    if (text.substr(neo4j::kBookmarkScheme.size()).starts_with(database_id))
      latest = std::max(latest, Epoch{epoch});
  }
  return latest;
}

}  // namespace nexus::bolt
