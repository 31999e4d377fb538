#include "server/runtime/logging.hpp"

#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

namespace firn::server {
namespace {

// The bytes of the control character or Unicode line separator that `text` starts with; 0 for any other character.
size_t control_size(std::string_view text) {
  const auto first = static_cast<uint8_t>(text.front());
  if (first < ' ' || first == 0x7F) return 1;
  if (first == 0xC2 && text.size() > 1 && static_cast<uint8_t>(text[1]) < 0xA0) return 2;
  return text.starts_with("\u2028") || text.starts_with("\u2029") ? 3 : 0;
}

class EscapedMessage final : public spdlog::custom_flag_formatter {
 public:
  void format(const spdlog::details::log_msg& message, const std::tm&, spdlog::memory_buf_t& out) override {
    const std::string_view text(message.payload.data(), message.payload.size());
    for (size_t i = 0, escaped_until = 0; i < text.size(); ++i) {
      escaped_until = std::max(escaped_until, i + control_size(text.substr(i)));
      if (i < escaped_until) {
        fmt::format_to(std::back_inserter(out), "\\x{:02x}", static_cast<uint8_t>(text[i]));
      } else {
        out.push_back(text[i]);
      }
    }
  }
  std::unique_ptr<custom_flag_formatter> clone() const override { return std::make_unique<EscapedMessage>(); }
};

}  // namespace

void start_logging(Severity least) {
  auto formatter = std::make_unique<spdlog::pattern_formatter>();
  formatter->add_flag<EscapedMessage>('*').set_pattern("%Y-%m-%d %H:%M:%S.%e %^%l%$: %*");
  spdlog::set_default_logger(spdlog::stderr_color_mt("firn"));
  spdlog::set_formatter(std::move(formatter));
  set_log_level(least);
}

void set_log_level(Severity least) {
  using namespace spdlog::level;
  constexpr level_enum levels[] = {debug, info, info, info, warn, err, critical};
  spdlog::set_level(levels[static_cast<size_t>(least)]);
}

}  // namespace firn::server
