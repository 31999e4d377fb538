#include "tools/chbench/report/html/page.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "tools/chbench/report/html/charts.hpp"
#include "tools/chbench/sql_files.hpp"
#include "tools/chbench/workload/transactions.hpp"

namespace firn::chbench {
namespace {

using Runs = std::span<const SavedRun>;

constexpr std::string_view page_start = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>CH-benCHmark</title>
<style>
:root { color-scheme: light dark; --faint: #8884; }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 900px; margin: 2em auto; padding: 0 1em; }
h2 { margin: 1.8em 0 .2em; }
section { overflow-x: auto; }
table { border-collapse: collapse; margin: .8em 0; min-width: 60%; font-variant-numeric: tabular-nums; }
th, td { padding: .2em 0 .2em 2em; text-align: right; border-bottom: 1px solid var(--faint); }
th:first-child { padding-left: 0; text-align: left; font-weight: normal; }
.failed { color: #d22; font-weight: bold; }
.legend span { margin-right: 1.5em; white-space: nowrap; }
.symbol { width: .9em; margin-right: .3em; vertical-align: -.1em; }
.chart { min-width: 600px; font-size: 12px; }
text { fill: currentColor; text-anchor: middle; }
text.y { text-anchor: end; dominant-baseline: middle; }
.grid { stroke: var(--faint); }
polyline { fill: none; stroke: var(--series); stroke-width: 2; stroke-linejoin: round; }
.mark { fill: var(--series); fill-opacity: .9; }
.s0 { --series: #1f7fc9; } .s1 { --series: #e07b00; } .s2 { --series: #009e73; }
.s3 { --series: #cc5fa0; } .s4 { --series: #8a8a8a; } .s5 { --series: #b59b00; }
</style>
<h1>CH-benCHmark</h1>
)";

struct FigureRow {
  std::string label;
  std::string path;
};

std::string named_series(Runs runs, size_t number) { return series_symbol(number) + html_escaped(runs[number].server); }

// A run that had no streams of one kind reports zeros for them, so a row of only those is left out.
std::string figure_table(Runs runs, const std::vector<FigureRow>& rows) {
  std::string body;
  for (const FigureRow& row : rows) {
    if (std::ranges::none_of(runs, [&](const SavedRun& run) { return run.figure(row.path) > 0.0; })) continue;
    body += fmt::format("<tr><th>{}", row.label);
    for (const SavedRun& run : runs) {
      const double figure = run.figure(row.path).value_or(0);
      body += "<td>" + (figure > 0 ? readable(figure) : "–");
    }
    body += '\n';
  }
  if (body.empty()) return {};
  std::string head = "<tr><th>";
  for (size_t number = 0; number < runs.size(); ++number) head += "<th>" + named_series(runs, number);
  return fmt::format("<table>\n{}\n{}</table>\n", head, body);
}

std::string page_section(std::string_view title, std::string_view explanation, std::string_view content) {
  return content.empty() ? "" : fmt::format("<h2>{}</h2>\n<p>{}\n<section>{}</section>\n", title, explanation, content);
}

std::string with_legend(Runs runs, const std::string& chart) {
  std::string legend = "<p class=\"legend\">";
  for (size_t number = 0; number < runs.size(); ++number) legend += "<span>" + named_series(runs, number) + "</span> ";
  return chart.empty() ? "" : legend + "</p>\n" + chart;
}

std::string summary_part(Runs runs) {
  std::string html;
  for (const SavedRun& run : runs) {
    if (run.figure("violated_conditions") > 0.0)
      html += fmt::format("<p class=\"failed\">{} failed the consistency conditions.</p>\n", html_escaped(run.server));
  }
  return html + "<section>" +
         figure_table(runs, {{"Transactions a second", "transactions.all.per_second"},
                             {"Queries a second", "queries_per_second"},
                             {"Queries, geometric mean in ms", "geometric_mean_ms"},
                             {"The same, normalised to a million order lines", "normalised_geometric_mean_ms"},
                             {"Snapshots checked for consistency", "checked_snapshots"}}) +
         "</section>\n";
}

std::string throughput_part(Runs runs) {
  std::vector<Series> series;
  for (const SavedRun& run : runs) series.push_back({run.server, run.throughput});
  return page_section("Throughput over time", "Completed transactions of all five kinds, after the warm-up.",
                      with_legend(runs, line_chart(series, "seconds", "transactions a second")));
}

std::string queries_part(Runs runs) {
  std::vector<FigureRow> rows;
  std::vector<Series> series;
  for (const SavedRun& run : runs) series.push_back({run.server});
  for (int number = 1; number <= query_count; ++number) {
    rows.push_back({fmt::format("Query {}", number), fmt::format("queries.{}.median_ms", number)});
    for (size_t run = 0; run < runs.size(); ++run) {
      if (const auto time_ms = runs[run].figure(rows.back().path)) series[run].points.emplace_back(number, *time_ms);
    }
  }
  const std::string chart = with_legend(runs, dot_chart(series, query_count, "query", "milliseconds"));
  const std::string table = "<details><summary>As a table</summary>" + figure_table(runs, rows) + "</details>";
  return page_section("Query times",
                      "Medians on a logarithmic scale; lower is faster. A query that a run did not reach has no mark, "
                      "and is not in that run's means.",
                      chart.empty() ? "" : chart + table);
}

std::string latency_part(Runs runs) {
  std::vector<FigureRow> rows;
  for (const std::string_view name : transaction_names) {
    for (const std::string_view percentile : {"p50", "p99"})
      rows.push_back({fmt::format("{}, {}", name, percentile), fmt::format("transactions.{}.{}_ms", name, percentile)});
  }
  return page_section("Latency of transactions",
                      "In milliseconds, with retries and the wait behind the other calls of the same stream.",
                      figure_table(runs, rows));
}

std::string options_part(Runs runs) {
  return page_section("Parameters", "Runs are comparable only where these agree.",
                      figure_table(runs, {{"Warehouses", "options.warehouses"},
                                          {"Transaction streams", "options.transaction_streams"},
                                          {"Transactions in flight on each", "options.depth"},
                                          {"Cap on transactions a second", "options.rate"},
                                          {"Query streams", "options.query_streams"},
                                          {"Seconds between snapshots", "options.freshness_s"},
                                          {"Seconds measured", "duration_s"}}));
}

}  // namespace

std::string to_html(Runs runs) {
  return std::string(page_start) + summary_part(runs) + throughput_part(runs) + queries_part(runs) +
         latency_part(runs) + options_part(runs) + "</html>\n";
}

}  // namespace firn::chbench
