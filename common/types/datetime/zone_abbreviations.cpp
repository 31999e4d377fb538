#include <algorithm>

#include "common/types/ascii.hpp"
#include "common/types/datetime/time_zone.hpp"

namespace firn {
namespace {

struct Abbreviation {
  std::string_view name;
  int32_t minutes_east;
};

// Those that PostgreSQL knows by default, each with its present meaning.
constexpr Abbreviation abbreviations[] = {
    {"ACDT", 630},  {"ACSST", 630},  {"ACST", 570},  {"ACT", -300},  {"ACWST", 525}, {"ADT", -180},   {"AEDT", 660},
    {"AESST", 660}, {"AEST", 600},   {"AFT", 270},   {"AKDT", -480}, {"AKST", -540}, {"ALMST", 420},  {"ALMT", 360},
    {"AMST", 240},  {"AMT", -240},   {"ANAST", 720}, {"ANAT", 720},  {"ARST", -180}, {"ART", -180},   {"AST", -240},
    {"AWSST", 540}, {"AWST", 480},   {"AZOST", 0},   {"AZOT", -60},  {"AZST", 240},  {"AZT", 240},    {"BDST", 120},
    {"BDT", 360},   {"BNT", 480},    {"BORT", 480},  {"BOT", -240},  {"BRA", -180},  {"BRST", -120},  {"BRT", -180},
    {"BST", 60},    {"BTT", 360},    {"CADT", 630},  {"CAST", 570},  {"CCT", 480},   {"CDT", -300},   {"CEST", 120},
    {"CET", 60},    {"CETDST", 120}, {"CHADT", 825}, {"CHAST", 765}, {"CHUT", 600},  {"CKT", -600},   {"CLST", -180},
    {"CLT", -180},  {"COT", -300},   {"CST", -360},  {"CXT", 420},   {"DAVT", 420},  {"DDUT", 600},   {"EASST", -300},
    {"EAST", -300}, {"EAT", 180},    {"EDT", -240},  {"EEST", 180},  {"EET", 120},   {"EETDST", 180}, {"EGST", 0},
    {"EGT", -60},   {"EST", -300},   {"FET", 180},   {"FJST", 780},  {"FJT", 720},   {"FKST", -180},  {"FKT", -180},
    {"FNST", -60},  {"FNT", -120},   {"GALT", -360}, {"GAMT", -540}, {"GEST", 240},  {"GET", 240},    {"GFT", -180},
    {"GILT", 720},  {"GMT", 0},      {"GYT", -240},  {"HKT", 480},   {"HST", -600},  {"ICT", 420},    {"IDT", 180},
    {"IOT", 360},   {"IRKST", 480},  {"IRKT", 480},  {"IRT", 210},   {"IST", 120},   {"JAYT", 540},   {"JST", 540},
    {"KDT", 600},   {"KGST", 360},   {"KGT", 360},   {"KOST", 660},  {"KRAST", 420}, {"KRAT", 420},   {"KST", 540},
    {"LHDT", 660},  {"LHST", 630},   {"LIGT", 600},  {"LINT", 840},  {"LKT", 330},   {"MAGST", 660},  {"MAGT", 660},
    {"MART", -570}, {"MAWT", 300},   {"MDT", -360},  {"MEST", 120},  {"MESZ", 120},  {"MET", 60},     {"METDST", 120},
    {"MEZ", 60},    {"MHT", 720},    {"MMT", 390},   {"MPT", 600},   {"MSD", 240},   {"MSK", 180},    {"MST", -420},
    {"MUST", 300},  {"MUT", 240},    {"MVT", 300},   {"MYT", 480},   {"NDT", -150},  {"NFT", -210},   {"NOVST", 420},
    {"NOVT", 420},  {"NPT", 345},    {"NST", -210},  {"NUT", -660},  {"NZDT", 780},  {"NZST", 720},   {"NZT", 720},
    {"OMSST", 360}, {"OMST", 360},   {"PDT", -420},  {"PET", -300},  {"PETST", 720}, {"PETT", 720},   {"PGT", 600},
    {"PHT", 480},   {"PKST", 360},   {"PKT", 300},   {"PMDT", -120}, {"PMST", -180}, {"PONT", 660},   {"PST", -480},
    {"PWT", 540},   {"PYST", -180},  {"PYT", -180},  {"RET", 240},   {"SADT", 630},  {"SAST", 120},   {"SCT", 240},
    {"SGT", 480},   {"TAHT", -600},  {"TFT", 300},   {"TJT", 300},   {"TKT", 780},   {"TMT", 300},    {"TOT", 780},
    {"TRUT", 600},  {"TVT", 720},    {"UCT", 0},     {"ULAST", 540}, {"ULAT", 480},  {"UT", 0},       {"UTC", 0},
    {"UYST", -120}, {"UYT", -180},   {"UZST", 360},  {"UZT", 300},   {"VET", -240},  {"VLAST", 600},  {"VLAT", 600},
    {"VOLT", 180},  {"VUT", 660},    {"WADT", 480},  {"WAKT", 720},  {"WAST", 420},  {"WAT", 60},     {"WDT", 540},
    {"WET", 0},     {"WETDST", 60},  {"WFT", 720},   {"WGST", -120}, {"WGT", -180},  {"XJT", 360},    {"YAKST", 540},
    {"YAKT", 540},  {"YAPT", 600},   {"YEKST", 360}, {"YEKT", 300},  {"Z", 0},       {"ZULU", 0}};
static_assert(std::ranges::is_sorted(abbreviations, {}, &Abbreviation::name));

}  // namespace

const TimeZone* find_zone_abbreviation(std::string_view abbreviation) {
  const std::string name = ascii::uppered(abbreviation);
  const auto* found = std::ranges::lower_bound(abbreviations, name, {}, &Abbreviation::name);
  if (found == std::end(abbreviations) || found->name != name) return nullptr;
  return fixed_zone(int64_t{found->minutes_east} * 60);
}

}  // namespace firn
