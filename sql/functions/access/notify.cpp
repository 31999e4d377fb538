// NOTIFY and LISTEN as functions see them.
#include "sql/functions/concurrency.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

Void notify(Environment& environment, std::optional<std::string_view> channel,
            std::optional<std::string_view> payload) {
  environment.concurrency->notify(channel.value_or(""), payload.value_or(""));
  return {};
}

void listening_channels(Rows<std::string> rows, Environment& environment) {
  for (const std::string& channel : environment.concurrency->listening_channels()) rows.emit(channel);
}

}  // namespace

void add_notify_functions(Registry& registry) {
  registry.add<notify>("pg_notify");
  registry.add<listening_channels>("pg_listening_channels");
}

}  // namespace firn::sql
