#include "cypher/temporal/zone_database.h"

#include <absl/container/flat_hash_map.h>
#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <mutex>

namespace nexus::cypher::temporal {
namespace {

using Words = std::vector<std::string>;

// The first three words of each line that has as many and is no comment.
std::vector<Words> ReadTable(std::string_view name) {
  const char* directory = std::getenv("TZDIR");
  std::ifstream file(std::string(directory != nullptr ? directory : "/usr/share/zoneinfo") + '/' +
                     std::string(name));
  std::vector<Words> rows;
  for (std::string line; std::getline(file, line);) {
    Words words = absl::StrSplit(line, absl::ByAnyChar(" \t"));
    if (words.size() < 3 || line.starts_with('#')) continue;
    words.resize(3);
    rows.push_back(std::move(words));
  }
  return rows;
}

bool AgreeSince1970(const absl::TimeZone& left, const absl::TimeZone& right) {
  for (int64_t week = 0; week < int64_t{70} * 52; ++week) {
    const absl::Time time = absl::FromUnixSeconds(week * 7 * 86'400);
    if (left.At(time).offset != right.At(time).offset) return false;
  }
  return true;
}

// IANA gives one history to all the places whose clocks have agreed since 1970, and so does Java.
// Some distributions, Debian for one, add each place's own earlier history. That is undone here,
// so that a query has the same answer on every machine.
class Database {
 public:
  Database() {
    for (const Words& row : ReadTable("tzdata.zi")) {
      if (row[0] != "Z" && row[0] != "L") continue;
      const std::string& name = row[row[0] == "Z" ? 1 : 2];
      auto& place = places_[absl::AsciiStrToLower(name)] = std::make_unique<Place>();
      place->name = name;
    }
    const std::vector<Words> shared = ReadTable("zone1970.tab");
    for (const Words& row : ReadTable("zone.tab")) {
      const auto place = places_.find(absl::AsciiStrToLower(row[2]));
      const auto is_itself = [&](const Words& other) { return other[2] == row[2]; };
      if (place == places_.end() || std::ranges::any_of(shared, is_itself)) continue;
      for (const Words& other : shared) {
        if (other[0].find(row[0]) != std::string::npos) place->second->peers.push_back(other[2]);
      }
    }
  }

  std::optional<NamedZone> Find(std::string_view name) const {
    constexpr size_t kLongestName = 64;
    if (name.size() > kLongestName) return std::nullopt;
    const auto found = places_.find(absl::AsciiStrToLower(std::string(name)));
    if (found == places_.end()) return std::nullopt;
    Place& place = *found->second;
    std::call_once(place.loaded, Load, place);
    if (!place.rules) return std::nullopt;
    return NamedZone{place.name, *place.rules};
  }

 private:
  struct Place {
    std::string name;
    Words peers;  // The zones of its country, if it has no history of its own.
    std::once_flag loaded;
    std::optional<absl::TimeZone> rules;
  };

  static void Load(Place& place) {
    absl::TimeZone own;
    if (!absl::LoadTimeZone(place.name, &own)) return;
    place.rules = own;
    for (const std::string& name : place.peers) {
      if (absl::TimeZone peer; absl::LoadTimeZone(name, &peer) && AgreeSince1970(own, peer)) {
        place.rules = peer;
        return;
      }
    }
  }

  absl::flat_hash_map<std::string, std::unique_ptr<Place>> places_;
};

}  // namespace

std::optional<NamedZone> FindZone(std::string_view name) {
  static const Database database;
  return database.Find(name);
}

}  // namespace nexus::cypher::temporal
