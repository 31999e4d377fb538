#include "server/config/config_file.hpp"

#include <fstream>
#include <set>

#include <catch2/catch.hpp>

#include "engine/settings/definitions.hpp"
#include "server/config/command_line.hpp"

namespace firn::server {
namespace {

using namespace std::string_literals;
using Catch::Matchers::StartsWith;

engine::Settings configured(std::string_view bytes) {
  engine::Settings settings;
  apply_config("test.conf", bytes, settings);
  return settings;
}

bool can_be_changed(const engine::SettingDefinition& definition) {
  using namespace engine::setting;
  return definition.scope >= Scope::Server && definition.scope <= Scope::Session &&
         (definition.flags & (NoEffect | NamesRole)) == 0 && !std::holds_alternative<Constant>(definition.kind);
}

TEST_CASE("conf/firn.conf lists every setting with its default") {
  std::ifstream file(FIRN_SOURCE_DIR "/conf/firn.conf");
  std::set<std::string> listed;
  for (std::string line; std::getline(file, line);) {
    if (line.size() < 2 || line[1] == ' ') continue;
    const std::string name = line.substr(1, line.find(' ') - 1);
    CAPTURE(name);
    CHECK(configured(line.substr(1)).show(name) == engine::Settings().show(name));
    listed.insert(name);
  }
  std::set<std::string> defined;
  for (const engine::SettingDefinition& definition : engine::setting_definitions()) {
    if (can_be_changed(definition)) defined.emplace(definition.name);
  }
  CHECK(listed == defined);
}

TEST_CASE("a configuration file may come from any editor") {
  const std::string bytes = GENERATE("port = 7\n"s, "port 7"s, "  PORT='7'  # seven\n"s, "port = \"7\""s,
                                     "\xEF\xBB\xBFport = 7\r\n"s, "# a\rport = 7\r"s, "# caf\xE9\nport\t=\t7"s,
                                     "port\u00A0=\u00A07"s, "\xFF\xFEp\0o\0r\0t\0=\0007\0"s, "port = 6\nport = 7"s);
  CHECK(configured(bytes).values().port == 7);
}

TEST_CASE("quotes in a configuration file") {
  CHECK(configured("application_name = 'it''s # not a comment'").show("application_name") == "it's # not a comment");
  CHECK(configured("search_path = \"A b\", C").values().search_path == std::vector<std::string>{"A b", "c"});
}

TEST_CASE("a mistake in a configuration file names its line") {
  const std::string line = GENERATE("prot = 7"s, "port = seven"s, "port ="s, "port = '7"s, "port = '7' 8"s, "= 7"s,
                                    "port = \u20187\u2019"s, "server_version = 9"s, "application_name = caf\xE9"s);
  CHECK_THROWS_WITH(configured("# first\r\n\r\n" + line), StartsWith("test.conf, line 3: "));
}

TEST_CASE("the command line") {
  const auto parse = [](std::vector<const char*> arguments) { return parse_command_line(arguments); };
  const CommandLine command = parse({"--set", "firn.workers=3", "--data-dir=d", "--port", "7"});
  CHECK(command.data_directory == "d");
  CHECK(command.settings.values().port == 7);
  CHECK(command.settings.values().workers == 3);
  CHECK_THROWS_WITH(parse({"--port", "7"}), "--data-dir is missing");
  CHECK_THROWS_WITH(parse({"--data-dir"}), "--data-dir needs a value");
  CHECK_THROWS_WITH(parse({"--set", "port"}), "--set needs name=value");
}

}  // namespace
}  // namespace firn::server
