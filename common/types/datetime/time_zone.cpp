#include "common/types/datetime/time_zone.hpp"

#include <charconv>
#include <cmath>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>

#include <cctz/time_zone.h>
#include <dirent.h>

#include "common/types/ascii.hpp"
#include "common/types/datetime/datetime_text.hpp"
#include "common/types/datetime/posix_zone.hpp"

namespace firn {

class TimeZone {
 public:
  std::string name;
  std::optional<cctz::time_zone> rules;
  // For a zone without rules.
  PosixZone posix;
  // For a zone with rules: the only one of its abbreviations that counts.
  std::string chosen_abbreviation;
};

namespace {

constexpr std::string_view database_directory = "/usr/share/zoneinfo";
constexpr int64_t max_offset_seconds = 7 * seconds_per_day;
constexpr size_t max_zone_name_bytes = 255;
// Zones are never freed, and clients can make up any number of POSIX names.
constexpr size_t max_zones = 100'000;

// Spells a path in the tz database as its files do. Going by directory entries also keeps a name from leaving it.
std::optional<std::string> database_spelling(std::string_view name) {
  std::string spelled;
  do {
    const std::string_view part = ascii::take_while(name, [](char c) { return c != '/'; });
    const std::string parent = fmt::format("{}{}", database_directory, spelled);
    const std::unique_ptr<DIR, int (*)(DIR*)> directory(opendir(parent.c_str()), closedir);
    if (!directory || part.starts_with('.')) return {};
    const dirent* entry = readdir(directory.get());
    while (entry != nullptr && !ascii::equal_ignoring_case(entry->d_name, part)) entry = readdir(directory.get());
    if (entry == nullptr) return {};
    spelled.append(1, '/').append(entry->d_name);
  } while (ascii::take(name, '/'));
  return spelled.substr(1);
}

std::optional<TimeZone> load_zone(std::string_view name) {
  if (ascii::equal_ignoring_case(name, "utc"))
    return TimeZone{"UTC", {}, PosixZone::parse("UTC0").value_or(PosixZone())};
  const std::optional<std::string> spelled = database_spelling(name);
  cctz::time_zone rules;
  if (spelled && cctz::load_time_zone(fmt::format("{}/{}", database_directory, *spelled), &rules)) {
    return TimeZone{*spelled, rules};
  }
  const std::optional<PosixZone> posix = PosixZone::parse(name);
  return posix ? std::optional(TimeZone{ascii::uppered(name), {}, *posix}) : std::nullopt;
}

int64_t unix_seconds(int64_t micros) { return floor_divide(micros, micros_per_second) + unix_seconds_of_epoch; }

ZoneOffset offset_by_rules(const TimeZone& zone, cctz::time_point<cctz::seconds> instant) {
  const auto current = zone.rules->lookup(instant);
  cctz::time_zone::civil_transition change;
  for (auto found = current; !zone.chosen_abbreviation.empty(); found = zone.rules->lookup(instant)) {
    if (found.abbr == zone.chosen_abbreviation) return {found.offset, found.abbr, found.is_dst};
    if (!zone.rules->prev_transition(instant + cctz::seconds(1), &change)) break;
    instant = std::min(instant, zone.rules->lookup(change.to).trans) - cctz::seconds(1);
  }
  return {current.offset, current.abbr, current.is_dst};
}

// SET TIME ZONE also takes hours east of Greenwich, as a number or as INTERVAL '...'.
std::optional<int64_t> parse_offset_setting(std::string_view text) {
  constexpr std::string_view keyword = "interval";
  if (ascii::equal_ignoring_case(text.substr(0, keyword.size()), keyword)) {
    const Interval interval = parse_interval(text.substr(keyword.size()), IntervalStyle::Postgres);
    if (interval.months != 0 || interval.days != 0) return {};
    return interval.micros / micros_per_second;
  }
  ascii::take(text, '+');
  double hours = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), hours);
  if (error != std::errc() || end != text.end() || !(std::abs(hours) < max_offset_seconds)) return {};
  return static_cast<int64_t>(hours * 3600);
}

}  // namespace

const TimeZone* find_named_zone(std::string_view name, std::string_view abbreviation) {
  static std::mutex mutex;
  static std::map<std::pair<std::string, std::string>, TimeZone> zones;
  if (name.size() > max_zone_name_bytes) return nullptr;
  std::pair key(ascii::lowered(name), std::string(abbreviation));
  const std::lock_guard lock(mutex);
  if (const auto found = zones.find(key); found != zones.end()) return &found->second;
  std::optional<TimeZone> zone = load_zone(name);
  if (!zone || zones.size() >= max_zones) return nullptr;
  zone->chosen_abbreviation = abbreviation;
  return &zones.emplace(std::move(key), std::move(*zone)).first->second;
}

std::vector<std::string> time_zone_names() {
  std::vector<std::string> names;
  std::error_code error;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(database_directory, error)) {
    // The folder also holds tables and copies of itself, whose names are in lower case.
    std::string name = entry.path().lexically_relative(database_directory);
    if (entry.is_regular_file(error) && ascii::is_upper(name[0])) names.push_back(std::move(name));
  }
  std::ranges::sort(names);
  return names;
}

const TimeZone* fixed_zone(int64_t seconds_east) {
  if (std::abs(seconds_east) >= max_offset_seconds) return nullptr;
  std::string offset;
  append_zone_offset(static_cast<int32_t>(seconds_east), offset);
  return find_named_zone(fmt::format("<{}>{}{}", offset, seconds_east < 0 ? '+' : '-', offset.substr(1)));
}

const TimeZone* find_time_zone(std::string_view name) {
  const std::optional<int64_t> seconds_east = parse_offset_setting(name);
  return seconds_east ? fixed_zone(*seconds_east) : find_named_zone(name);
}

const TimeZone* require_zone(std::string_view name) {
  if (const TimeZone* zone = find_zone_abbreviation(name)) return zone;
  if (const TimeZone* zone = find_named_zone(name)) return zone;
  throw SqlError(SqlState::InvalidParameterValue, "time zone \"{}\" not recognized", name);
}

std::string_view time_zone_name(const TimeZone* zone) { return zone == nullptr ? "UTC" : std::string_view(zone->name); }

ZoneOffset offset_at(const TimeZone* zone, TimestampTz instant) {
  if (zone == nullptr) return {0, "UTC"};
  if (!zone->rules) return zone->posix.offset_at(floor_divide(static_cast<int64_t>(instant), micros_per_second));
  const cctz::seconds since_1970(unix_seconds(static_cast<int64_t>(instant)));
  return offset_by_rules(*zone, cctz::time_point<cctz::seconds>(since_1970));
}

int32_t offset_of_local(const TimeZone* zone, Timestamp local) {
  if (zone == nullptr) return 0;
  if (!zone->rules) return zone->posix.offset_of_local(floor_divide(static_cast<int64_t>(local), micros_per_second));
  const int64_t seconds = unix_seconds(static_cast<int64_t>(local));
  const auto found = zone->rules->lookup(cctz::civil_second() + seconds);
  if (!zone->chosen_abbreviation.empty()) return offset_by_rules(*zone, std::max(found.pre, found.post)).seconds;
  return static_cast<int32_t>(seconds - std::max(found.pre, found.post).time_since_epoch().count());
}

Timestamp to_local(const TimeZone* zone, TimestampTz instant) {
  if (!is_finite(instant)) return same_infinity<Timestamp>(instant);
  return static_cast<Timestamp>(static_cast<int64_t>(instant) + offset_at(zone, instant).seconds * micros_per_second);
}

TimestampTz from_local(const TimeZone* zone, Timestamp local) {
  if (!is_finite(local)) return same_infinity<TimestampTz>(local);
  const __int128 micros = static_cast<int64_t>(local);
  return static_cast<TimestampTz>(checked_timestamp(micros - offset_of_local(zone, local) * micros_per_second));
}

void append_zone_offset(int32_t seconds_east, std::string& out) {
  const ClockTime offset(std::abs(seconds_east) * micros_per_second);
  out.push_back(seconds_east < 0 ? '-' : '+');
  append_padded(offset.hours, 2, out);
  if (offset.minutes != 0 || offset.seconds != 0) append_padded(offset.minutes, 2, out.append(1, ':'));
  if (offset.seconds != 0) append_padded(offset.seconds, 2, out.append(1, ':'));
}

}  // namespace firn
