#include "server/replication/backup.hpp"

#include <ctime>

#include "server/replication/progress_meter.hpp"
#include "server/replication/source_link.hpp"
#include "storage/archive/restore.hpp"

namespace firn::server {
namespace {

std::string describe_copy(const storage::CopyHeader& header) {
  const std::time_t time = header.unix_time_s;
  std::tm fields{};
  char moment[64] = "";
  if (::gmtime_r(&time, &fields) != nullptr) std::strftime(moment, sizeof moment, "%F %T UTC", &fields);
  return fmt::format("the data of {}, at log position {}", moment, storage::lsn_text(header.lsn));
}

}  // namespace

const storage::Manifest& fetch_base_copy(Link& link, storage::ArchiveWriter& archive, bool for_standby) {
  std::string request(1, for_standby ? 1 : 0);
  for (const uint64_t checksum : archive.held_blocks()) ByteWriter(request).put(checksum);
  link.send(PacketKind::Copy, request);
  ProgressMeter meter("copying");
  for (Packet packet = link.receive(); packet.kind != PacketKind::Copied; packet = link.receive()) {
    if (packet.kind != PacketKind::Part) Link::fail_unexpected(packet);
    archive.add(packet.body);
    const storage::ArchiveWriter::Progress& progress = archive.progress();
    meter.show(progress.parts, progress.expected_parts, size_text(progress.size_bytes));
  }
  return archive.finish();
}

void back_up(const std::string& conninfo, const std::string& archive) {
  constexpr int64_t timeout_ms = 60'000;
  check_conninfo(conninfo);
  storage::ArchiveWriter writer(archive);
  const Alarm alarm;
  SourceLink link(alarm, timeout_ms, conninfo, "firn backup", [](FunctionRef<void()> step) { step(); });
  const storage::CopyHeader& header = fetch_base_copy(link, writer, false).header;
  fmt::print("Backed up {}.\nCopied {}, with {} of {} blocks.\n", describe_copy(header),
             size_text(writer.progress().size_bytes), writer.progress().new_blocks, header.blocks.size());
}

void verify_backup(const std::string& archive) {
  const storage::Manifest manifest = [&] {
    ProgressMeter meter("verifying");
    return storage::verify_archive(archive, [&](uint64_t done, uint64_t total) { meter.show(done, total); });
  }();
  fmt::print("The backup is intact. It holds {}.\n", describe_copy(manifest.header));
}

void restore_backup(const std::string& archive, const std::string& data_directory) {
  const storage::Manifest manifest = [&] {
    ProgressMeter meter("restoring");
    return storage::restore_archive(archive, data_directory,
                                    [&](uint64_t done, uint64_t total) { meter.show(done, total); });
  }();
  fmt::print("Restored {}.\n", describe_copy(manifest.header));
}

}  // namespace firn::server
