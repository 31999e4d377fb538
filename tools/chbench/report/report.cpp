#include "tools/chbench/report/report.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace firn::chbench {
namespace {

struct TransactionSummary {
  std::string_view name;
  int64_t count, rollbacks, retries;
  double per_second, p50_ms, p95_ms, p99_ms, max_ms;
};

struct QuerySummary {
  int number;
  size_t runs;
  double median_ms, normalised_ms;
};

double per_second(int64_t count, const Report& report) {
  return report.duration_s > 0 ? static_cast<double>(count) / report.duration_s : 0;
}

// One for each kind, then one for all together.
std::vector<TransactionSummary> summarize_transactions(const Report& report) {
  std::vector<TransactionSummary> summaries;
  auto add = [&](std::string_view name, const TransactionResult& result) {
    const Histogram& latency = result.latency;
    summaries.push_back({name, latency.count(), result.rollbacks, result.retries, per_second(latency.count(), report),
                         latency.quantile_ms(0.5), latency.quantile_ms(0.95), latency.quantile_ms(0.99),
                         latency.quantile_ms(1)});
  };
  TransactionResult all;
  for (size_t kind = 0; kind < transaction_names.size(); ++kind) {
    add(transaction_names[kind], report.transactions[kind]);
    all.merge(report.transactions[kind]);
  }
  add("all", all);
  return summaries;
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

// The work of the other four does not grow as transactions add orders.
bool grows_with_orders(int number) { return number != 2 && number != 11 && number != 16 && number != 22; }

// One for each query that ran.
std::vector<QuerySummary> summarize_queries(const QueryResults& queries) {
  std::vector<QuerySummary> summaries;
  for (int number = 1; number <= query_count; ++number) {
    std::vector<double> raw, normalised;
    for (QuerySample sample : queries[number - 1]) {
      double millions = static_cast<double>(std::max(sample.order_lines, int64_t{1})) / 1e6;
      raw.push_back(sample.time_ms);
      normalised.push_back(grows_with_orders(number) ? sample.time_ms / millions : sample.time_ms);
    }
    if (!raw.empty()) summaries.push_back({number, raw.size(), median(raw), median(normalised)});
  }
  return summaries;
}

double geometric_mean(const std::vector<QuerySummary>& summaries, double QuerySummary::* time) {
  double logarithms = 0;
  for (const QuerySummary& summary : summaries) logarithms += std::log(summary.*time);
  return summaries.empty() ? 0 : std::exp(logarithms / static_cast<double>(summaries.size()));
}

double queries_per_second(const Report& report) {
  int64_t count = 0;
  for (const auto& samples : report.queries) count += std::ssize(samples);
  return per_second(count, report);
}

std::string transaction_table(const Report& report) {
  std::string table = fmt::format("{:<13}{:>10}{:>11}{:>9}{:>9}{:>9}{:>9}{:>11}{:>9}\n", "transaction", "count",
                                  "per second", "p50 ms", "p95 ms", "p99 ms", "max ms", "rollbacks", "retries");
  std::vector<TransactionSummary> summaries = summarize_transactions(report);
  for (const TransactionSummary& s : summaries) {
    table += fmt::format("{:<13}{:>10}{:>11.0f}{:>9.2f}{:>9.2f}{:>9.2f}{:>9.2f}{:>11}{:>9}\n", s.name, s.count,
                         s.per_second, s.p50_ms, s.p95_ms, s.p99_ms, s.max_ms, s.rollbacks, s.retries);
  }
  return table + fmt::format("{:.0f} new orders a minute\n", summaries.front().per_second * 60);
}

std::string server_member_json(std::string_view server) {
  std::string escaped;
  for (const char c : server) {
    const bool is_special = c == '"' || c == '\\' || static_cast<unsigned char>(c) < ' ';
    escaped += is_special ? fmt::format("\\u{:04x}", int{c}) : std::string(1, c);
  }
  return fmt::format(R"(  "server": "{}")", escaped);
}

std::string throughput_json(const std::vector<ThroughputSample>& samples) {
  std::vector<std::string> items;
  items.reserve(samples.size());
  for (const auto& [time_s, rate] : samples)
    items.push_back(fmt::format(R"(    {{"time_s": {:.2f}, "per_second": {:.0f}}})", time_s, rate));
  return fmt::format("{}", fmt::join(items, ",\n"));
}

std::string options_json(const RunOptions& options) {
  return fmt::format(
      R"({{"warehouses": {}, "transaction_streams": {}, "query_streams": {}, "depth": {}, "rate": {}, )"
      R"("isolation": "{}", "transaction_isolation": "{}", "freshness_s": {}, "freshness_transactions": {}, )"
      R"("seed": {}}})",
      options.warehouses, options.transaction_streams, options.query_streams, options.depth, options.rate,
      options.isolation, options.transaction_isolation, options.freshness_s, options.freshness_transactions,
      options.seed);
}

std::string query_members_json(const QueryResults& queries) {
  std::vector<QuerySummary> summaries = summarize_queries(queries);
  std::vector<std::string> members;
  members.reserve(summaries.size());
  for (const QuerySummary& s : summaries) {
    members.push_back(fmt::format(R"(    "{}": {{"runs": {}, "median_ms": {:.3f}, "normalised_ms": {:.3f}}})", s.number,
                                  s.runs, s.median_ms, s.normalised_ms));
  }
  return fmt::format(
      "  \"queries\": {{\n{}\n  }},\n  \"geometric_mean_ms\": {:.3f},\n  \"normalised_geometric_mean_ms\": {:.3f}",
      fmt::join(members, ",\n"), geometric_mean(summaries, &QuerySummary::median_ms),
      geometric_mean(summaries, &QuerySummary::normalised_ms));
}

}  // namespace

void TransactionResult::merge(const TransactionResult& other) {
  latency.merge(other.latency);
  rollbacks += other.rollbacks;
  retries += other.retries;
}

void Report::add(const TransactionResults& more) {
  for (size_t i = 0; i < more.size(); ++i) transactions[i].merge(more[i]);
}

void Report::add(const QueryResults& more) {
  for (size_t i = 0; i < more.size(); ++i) queries[i].insert(queries[i].end(), more[i].begin(), more[i].end());
}

std::string to_table(const QueryResults& queries) {
  std::vector<QuerySummary> summaries = summarize_queries(queries);
  std::string table = fmt::format("{:<13}{:>10}{:>11}{:>15}\n", "query", "runs", "median ms", "normalised ms");
  for (const QuerySummary& s : summaries) {
    table += fmt::format("{:<13}{:>10}{:>11.2f}{:>15.2f}\n", s.number, s.runs, s.median_ms, s.normalised_ms);
  }
  return table + fmt::format("{:<23}{:>11.2f}{:>15.2f}\n", fmt::format("geometric mean of {}", summaries.size()),
                             geometric_mean(summaries, &QuerySummary::median_ms),
                             geometric_mean(summaries, &QuerySummary::normalised_ms));
}

std::string to_table(const Report& report) {
  const RunOptions& options = report.options;
  std::string text = fmt::format(
      "warehouses: {}, transaction streams: {} of depth {}, query streams: {}, measured: {:.1f} s\n",
      options.warehouses, options.transaction_streams, options.depth, options.query_streams, report.duration_s);
  if (options.transaction_streams > 0) text += "\n" + transaction_table(report);
  if (options.query_streams > 0) {
    text += fmt::format("\n{}{:.2f} queries a second\n", to_table(report.queries), queries_per_second(report));
  }
  for (const std::string& violation : report.violations) text += fmt::format("\nFAILED: {}\n", violation);
  if (report.checked_snapshots > 0 && report.violations.empty()) {
    text += fmt::format("\nThe consistency conditions hold (snapshots checked: {}).\n", report.checked_snapshots);
  }
  return text;
}

std::string to_json(const QueryResults& queries, std::string_view server) {
  return fmt::format("{{\n{},\n{}\n}}\n", server_member_json(server), query_members_json(queries));
}

std::string to_json(const Report& report, std::string_view server) {
  std::vector<std::string> transactions;
  for (const TransactionSummary& s : summarize_transactions(report)) {
    transactions.push_back(fmt::format(R"(    "{}": {{"count": {}, "per_second": {:.1f}, "p50_ms": {}, "p95_ms": {}, )"
                                       R"("p99_ms": {}, "max_ms": {}, "rollbacks": {}, "retries": {}}})",
                                       s.name, s.count, s.per_second, s.p50_ms, s.p95_ms, s.p99_ms, s.max_ms,
                                       s.rollbacks, s.retries));
  }
  constexpr std::string_view layout = R"({{
{},
  "options": {},
  "duration_s": {:.3f},
  "transactions": {{
{}
  }},
{},
  "queries_per_second": {:.3f},
  "checked_snapshots": {},
  "violated_conditions": {},
  "throughput": [
{}
  ]
}}
)";
  return fmt::format(layout, server_member_json(server), options_json(report.options), report.duration_s,
                     fmt::join(transactions, ",\n"), query_members_json(report.queries), queries_per_second(report),
                     report.checked_snapshots, report.violations.size(), throughput_json(report.throughput));
}

}  // namespace firn::chbench
