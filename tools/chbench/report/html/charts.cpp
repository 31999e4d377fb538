#include "tools/chbench/report/html/charts.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace firn::chbench {
namespace {

constexpr double chart_width = 900, chart_height = 340;
constexpr double plot_left = 72, plot_right = chart_width - 20, plot_top = 14, plot_bottom = chart_height - 46;
// What the reports print as zero still needs a place on a logarithmic axis.
constexpr double least_logarithmic = 0.001;

struct Axis {
  double share(double value) const {
    if (!is_logarithmic) return (value - low) / (high - low);
    return std::log(std::max(value, low) / low) / std::log(high / low);
  }

  double low, high;
  std::vector<double> ticks;
  bool is_logarithmic = false;
};

// About five steps of 1, 2 or 5 times a power of ten.
Axis linear_axis(double highest) {
  const double rough = std::max(highest, 0.05) / 6, power = std::pow(10, std::floor(std::log10(rough)));
  const double step = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1);
  Axis axis{0, 0, {0}};
  do {
    axis.ticks.push_back(axis.high = step * static_cast<double>(axis.ticks.size()));
  } while (axis.high < highest * 0.999);
  return axis;
}

Axis logarithmic_axis(double lowest, double highest) {
  const double low = std::pow(10, std::floor(std::log10(std::max(lowest, least_logarithmic))));
  Axis axis{low, low, {low}, true};
  do {
    axis.ticks.push_back(axis.high *= 10);
  } while (axis.high < highest);
  return axis;
}

double x_of(const Axis& axis, double value) { return plot_left + axis.share(value) * (plot_right - plot_left); }
double y_of(const Axis& axis, double value) { return plot_bottom - axis.share(value) * (plot_bottom - plot_top); }

std::string tick_label(double value) { return value < 1000 ? fmt::format("{:g}", value) : readable(value); }

std::string framed(const Axis& x, const Axis& y, std::string_view x_title, std::string_view y_title,
                   std::string_view content) {
  std::string svg = fmt::format(R"(<svg class="chart" viewBox="0 0 {} {}" role="img" aria-label="{} by {}">)",
                                chart_width, chart_height, y_title, x_title);
  for (const double tick : y.ticks) {
    svg += fmt::format(R"(<path class="grid" d="M{0} {2:.1f}H{1}"/><text x="{3}" y="{2:.1f}" class="y">{4}</text>)",
                       plot_left, plot_right, y_of(y, tick), plot_left - 8, tick_label(tick));
  }
  for (const double tick : x.ticks)
    svg += fmt::format(R"(<text x="{:.1f}" y="{}">{}</text>)", x_of(x, tick), plot_bottom + 18, tick_label(tick));
  svg += fmt::format(R"(<text x="{}" y="{}">{}</text>)", (plot_left + plot_right) / 2, chart_height - 6, x_title);
  svg += fmt::format(R"svg(<text transform="translate(12 {}) rotate(-90)">{}</text>)svg", (plot_top + plot_bottom) / 2,
                     y_title);
  return fmt::format("{}\n{}</svg>\n", svg, content);
}

// Series differ in shape too, for those who cannot tell their colours apart.
std::string marker(size_t number, double x, double y, std::string_view tooltip = {}) {
  constexpr std::string_view shapes[] = {"m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
                                         "m-4.5-4.5h9v9h-9z",
                                         "m0-6l6 10h-12z",
                                         "m0-6l6 6l-6 6l-6-6z",
                                         "m0 6l6-10h-12z",
                                         "m-6-2.5h12v5h-12z"};
  return fmt::format(R"(<path class="mark s{}" d="M{:.1f} {:.1f}{}"><title>{}</title></path>)", number, x, y,
                     shapes[number % std::size(shapes)], html_escaped(tooltip));
}

std::vector<std::pair<double, double>> all_points(std::span<const Series> series) {
  std::vector<std::pair<double, double>> points;
  for (const Series& one : series) points.insert(points.end(), one.points.begin(), one.points.end());
  return points;
}

}  // namespace

std::string line_chart(std::span<const Series> series, std::string_view x_title, std::string_view y_title) {
  const auto points = all_points(series);
  if (points.empty()) return {};
  const Axis x = linear_axis(std::ranges::max(points).first);
  const Axis y = linear_axis(std::ranges::max(points, {}, &std::pair<double, double>::second).second);
  std::string content;
  for (size_t number = 0; number < series.size(); ++number) {
    if (series[number].points.empty()) continue;
    content += fmt::format(R"(<polyline class="s{}" points=")", number);
    for (const auto& [at, value] : series[number].points)
      content += fmt::format("{:.1f},{:.1f} ", x_of(x, at), y_of(y, value));
    const auto [at, value] = series[number].points.back();
    content += "\"/>" + marker(number, x_of(x, at), y_of(y, value), series[number].name) + '\n';
  }
  return framed(x, y, x_title, y_title, content);
}

std::string dot_chart(std::span<const Series> series, int columns, std::string_view x_title, std::string_view y_title) {
  const auto points = all_points(series);
  if (points.empty()) return {};
  const auto [lowest, highest] = std::ranges::minmax(points, {}, &std::pair<double, double>::second);
  const Axis y = logarithmic_axis(lowest.second, highest.second);
  Axis x{0.5, columns + 0.5};
  std::string content;
  for (int column = 1; column <= columns; ++column) {
    x.ticks.push_back(column);
    content += fmt::format(R"(<path class="grid" d="M{:.1f} {}V{}"/>)", x_of(x, column), plot_top, plot_bottom);
  }
  for (size_t number = 0; number < series.size(); ++number) {
    for (const auto& [at, value] : series[number].points) {
      content += marker(number, x_of(x, at), y_of(y, value),
                        fmt::format("{}, {} {}: {}", series[number].name, x_title, at, readable(value)));
    }
    content += '\n';
  }
  return framed(x, y, x_title, y_title, content);
}

std::string series_symbol(size_t number) {
  return fmt::format(R"(<svg class="symbol" viewBox="0 0 14 14" aria-hidden="true">{}</svg>)", marker(number, 7, 7));
}

std::string html_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : text) escaped += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '"' ? "&quot;" : std::string(1, c);
  return escaped;
}

std::string readable(double number) {
  const int decimals = number >= 100 || number == std::floor(number) ? 0 : number >= 10 ? 1 : number >= 1 ? 2 : 3;
  std::string text = fmt::format("{:.{}f}", number, decimals);
  for (size_t end = std::min(text.find('.'), text.size()); end > 3; end -= 3) text.insert(end - 3, ",");
  return text;
}

}  // namespace firn::chbench
