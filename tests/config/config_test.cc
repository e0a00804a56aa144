#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <regex>
#include <sstream>

#include "base/error.h"
#include "base/machine.h"
#include "config/loader.h"
#include "tests/support/scratch_directory.h"

namespace nexus::config {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::string ReadFile(const std::filesystem::path& path) {
  return (std::ostringstream() << std::ifstream(path).rdbuf()).str();
}

size_t CountLines(const std::string& text, const std::string& pattern) {
  const std::regex line("\n" + pattern);
  return static_cast<size_t>(
      std::distance(std::sregex_iterator(text.begin(), text.end(), line), {}));
}

class ConfigTest : public testing::Test {
 protected:
  std::filesystem::path Write(const std::filesystem::path& name, std::string_view text) {
    const std::filesystem::path path = scratch_.path() / name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text;
    return path;
  }

  Loaded LoadWith(std::vector<std::string> arguments, std::vector<std::string> environment = {}) {
    return Load({std::move(arguments), std::move(environment), scratch_.path() / "nexus.toml"});
  }

  std::string Refusal(std::vector<std::string> arguments,
                      std::vector<std::string> environment = {}) {
    try {
      LoadWith(std::move(arguments), std::move(environment));
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ErrorCode::kInvalidArgument);
      return error.what();
    }
    return "accepted";
  }

  test::ScratchDirectory scratch_;
};

TEST_F(ConfigTest, TheDefaultsAreThoseOfTheDesign) {
  const Settings settings = LoadWith({}).settings;
  EXPECT_EQ(settings.grpc_listen->ToString(), "127.0.0.1:7690");
  EXPECT_EQ(settings.http_listen->ToString(), "127.0.0.1:7474");
  EXPECT_EQ(settings.max_message_bytes, 64U << 20);
  EXPECT_EQ(settings.idle_write_timeout, 30s);
  EXPECT_EQ(settings.database.limits.max_transaction_bytes, UsableMemoryBytes() / 4);
  EXPECT_LE(settings.database.cache_size_bytes, UsableMemoryBytes() / 4);

  const DatabaseOptions engine;
  EXPECT_EQ(settings.database.checkpoint_wal_bytes, engine.checkpoint_wal_bytes);
  EXPECT_EQ(settings.database.checkpoint_interval, engine.checkpoint_interval);
  EXPECT_EQ(settings.database.wal_retention, engine.wal_retention);
  EXPECT_EQ(settings.database.limits.max_value_bytes, engine.limits.max_value_bytes);
  EXPECT_EQ(settings.database.limits.max_nesting_depth, engine.limits.max_nesting_depth);
  EXPECT_EQ(settings.database.limits.max_vector_dimensions, engine.limits.max_vector_dimensions);
  EXPECT_EQ(settings.database.limits.max_name_bytes, engine.limits.max_name_bytes);
}

TEST_F(ConfigTest, AFlagOverridesAVariableWhichOverridesTheFile) {
  Write("nexus.toml", "data_dir = 'file'\nlog_level = 'debug'\nmax_open_streams = 7\n");
  const Settings settings =
      LoadWith({"--data-dir", "first", "--data-dir=flag"},
               {"NEXUS_DATA_DIR=variable", "NEXUS_LOG_LEVEL=error", "NEXUS_MAX_OPEN_STREAMS="})
          .settings;
  EXPECT_EQ(settings.database.directory, "flag");
  EXPECT_EQ(settings.log_level, "error");
  EXPECT_EQ(settings.max_open_streams, 7U);
}

TEST_F(ConfigTest, ANamedFileReplacesTheDefaultOneAndMustExist) {
  Write("nexus.toml", "max_open_streams = 7\n");
  const std::string other = Write("other.toml", "max_queued_requests = 9\n");
  for (const Loaded& loaded : {LoadWith({"--config", other}, {"NEXUS_CONFIG=absent.toml"}),
                               LoadWith({}, {"NEXUS_CONFIG=" + other})}) {
    EXPECT_EQ(loaded.settings.max_open_streams, 1024U);
    EXPECT_EQ(loaded.settings.max_queued_requests, 9U);
  }
  EXPECT_THAT(Refusal({"--config", "absent.toml"}),
              HasSubstr("no settings file at \"absent.toml\""));
}

TEST_F(ConfigTest, AnUnknownNameSuggestsTheNearest) {
  EXPECT_THAT(Refusal({"--datadir=x"}), HasSubstr("\"--datadir\". Did you mean --data-dir?"));
  EXPECT_THAT(Refusal({"--cache-size", "1GiB"}), HasSubstr("Did you mean --cache-size-bytes?"));
  EXPECT_THAT(Refusal({"--confg", "x"}), HasSubstr("Did you mean --config?"));
  EXPECT_THAT(Refusal({"data"}), HasSubstr("\"data\" is not a flag"));
  EXPECT_THAT(LoadWith({}, {"NEXUS_GRPC_LISTN=off", "NEXUS_SERVER=a:1", "NEXUS_TEST_DATA=d",
                            "NEXUS_BIN_DIR=b", "NEXUS_TOKEN=t", "HOME=/"})
                  .warnings,
              ElementsAre(HasSubstr("Did you mean NEXUS_GRPC_LISTEN?")));
  Write("nexus.toml", "\nwal_retension = '1h'\n");
  EXPECT_THAT(Refusal({}),
              AllOf(HasSubstr("nexus.toml, line 2"), HasSubstr("mean wal_retention?")));
}

TEST_F(ConfigTest, ABadValueIsRefusedWithItsPlace) {
  EXPECT_THAT(Refusal({"--max-nesting-depth=1025"}),
              HasSubstr("--max-nesting-depth: \"1025\" is not a whole number between 1 and 1024"));
  EXPECT_THAT(Refusal({}, {"NEXUS_IDLE_WRITE_TIMEOUT=30"}),
              HasSubstr("NEXUS_IDLE_WRITE_TIMEOUT: \"30\" is not a duration"));
  EXPECT_THAT(Refusal({"--log-level=loud"}), HasSubstr("not one of debug, info"));
  EXPECT_THAT(Refusal({"--data-dir"}), HasSubstr("--data-dir"));
  for (const char* text : {"max_open_streams = -1", "max_open_streams = 1.5",
                           "data_dir = ", "data_dir = ['a']", "[server]", "data_dir = ''"}) {
    Write("nexus.toml", text);
    EXPECT_THAT(Refusal({}), HasSubstr("nexus.toml, line 1")) << text;
  }
}

TEST_F(ConfigTest, SizesAndDurationsTakeUnits) {
  EXPECT_EQ(ParseSize("4096", "0", "1TiB"), 4096U);
  EXPECT_EQ(ParseSize("64MiB", "0", "1TiB"), 67'108'864U);
  EXPECT_EQ(ParseSize("2 GB", "0", "1TiB"), 2'000'000'000U);
  EXPECT_EQ(ParseDuration("250ms", "0", "9d"), 250ms);
  EXPECT_EQ(ParseDuration("7d", "0", "9d"), 168h);
  EXPECT_EQ(FormatDuration(90s), "90s");
  EXPECT_EQ(FormatDuration(120s), "2m");
  for (const char* text : {"", "MiB", "-1", "1.5GiB", "1mib", "101%", "1 2"}) {
    EXPECT_THAT([&] { ParseSize(text, "0", "1TiB"); },
                ThrowsMessage<Error>(HasSubstr("not a size")));
  }
  for (const char* text : {"2TiB", "16777216TiB", "99999999999999999999999"}) {
    EXPECT_THAT([&] { ParseSize(text, "0", "1TiB"); }, ThrowsMessage<Error>(HasSubstr("between")));
  }
}

TEST_F(ConfigTest, AnAddressHasAHostAndAPortOrIsOff) {
  EXPECT_FALSE(ParseListenAddress("off"));
  for (const char* text : {"127.0.0.1:0", "127.8.9.1:65535", "[::1]:7690", "localhost:1"}) {
    EXPECT_EQ(ParseListenAddress(text)->ToString(), text);
    EXPECT_TRUE(ParseListenAddress(text)->is_loopback()) << text;
  }
  for (const char* text : {"0.0.0.0:1", "[::]:1", "192.0.2.1:1", "127.example:1"}) {
    EXPECT_FALSE(ParseListenAddress(text)->is_loopback()) << text;
  }
  for (const char* text :
       {"", "7690", ":7690", "host", "host:", "host:65536", "::1:7690", "[]:1"}) {
    EXPECT_THROW(ParseListenAddress(text), Error) << text;
  }
}

TEST_F(ConfigTest, TheTightestControlGroupLimitCounts) {
  const std::filesystem::path mount = scratch_.path() / "cgroup";
  Write("cgroup/a/b/memory.max", "max\n");
  EXPECT_EQ(ControlGroupMemoryLimit(Write("v2", "0::/a/b\n"), mount), std::nullopt);
  Write("cgroup/a/memory.max", "3000\n");
  Write("cgroup/memory.max", "5000\n");
  EXPECT_EQ(ControlGroupMemoryLimit(Write("v2", "0::/a/b\n"), mount), 3000U);
  Write("cgroup/memory/memory.limit_in_bytes", "700\n");
  EXPECT_EQ(ControlGroupMemoryLimit(Write("v1", "3:cpu:/a\n2:memory:/not/mounted\n"), mount), 700U);
}

TEST_F(ConfigTest, ACpuQuotaIsRoundedUpToWholeCores) {
  const std::filesystem::path mount = scratch_.path() / "cgroup";
  Write("cgroup/a/b/cpu.max", "max 100000\n");
  EXPECT_EQ(ControlGroupCoreLimit(Write("v2", "0::/a/b\n"), mount), std::nullopt);
  Write("cgroup/a/cpu.max", "250000 100000\n");
  EXPECT_EQ(ControlGroupCoreLimit(Write("v2", "0::/a/b\n"), mount), 3U);
  Write("cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  Write("cgroup/cpu/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(ControlGroupCoreLimit(Write("v1", "4:cpu,cpuacct:/c\n"), mount), std::nullopt);
  Write("cgroup/cpu/c/cpu.cfs_quota_us", "20000\n");
  Write("cgroup/cpu/c/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(ControlGroupCoreLimit(Write("v1", "5:cpuset:/\n4:cpu,cpuacct:/c\n"), mount), 1U);
}

TEST_F(ConfigTest, HelpListsEveryFlag) {
  const std::string help = LoadWith({"--help"}).reply.value();
  for (const Setting& setting : AllSettings()) EXPECT_THAT(help, HasSubstr(setting.flag() + " "));
  EXPECT_EQ(LoadWith({"--version"}).reply, "nexusd " NEXUS_VERSION "\n");
}

TEST_F(ConfigTest, TheShippedFileAgreesWithTheTable) {
  const std::string file = ReadFile("config/nexus.toml");
  EXPECT_EQ(CountLines(file, "# \\w+ = "), AllSettings().size());
  for (const Setting& setting : AllSettings()) {
    const bool is_bare = setting.value_kind == "BOOLEAN" ||
                         setting.default_text.find_first_not_of("0123456789") == std::string::npos;
    EXPECT_THAT(
        file, HasSubstr(fmt::format("# {0}\n# {1} = {3}{2}{3}\n", setting.description, setting.key,
                                    setting.default_text, is_bare ? "" : "\"")));
  }
  Write("nexus.toml", std::regex_replace(file, std::regex("\n# (\\w+ = )"), "\n$1"));
  EXPECT_EQ(Refusal({}), "accepted");
}

TEST_F(ConfigTest, TheSettingsPageAgreesWithTheTable) {
  const std::string page = ReadFile("docs/settings.md");
  EXPECT_EQ(CountLines(page, "\\| `\\w+` \\| `"), AllSettings().size());
  for (const Setting& setting : AllSettings()) {
    EXPECT_THAT(page, HasSubstr(fmt::format("| `{}` | `{}` | {} |\n", setting.key,
                                            setting.default_text, setting.description)));
  }
}

}  // namespace
}  // namespace nexus::config
