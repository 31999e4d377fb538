// Charts as inline SVG. Series n has the CSS class "s<n>", and the page's style sheet gives it its colour.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace firn::chbench {

struct Series {
  std::string name;
  std::vector<std::pair<double, double>> points;  // Not negative.
};

// Both give an empty string if there are no points.
std::string line_chart(std::span<const Series> series, std::string_view x_title, std::string_view y_title);
// A column for each whole x from 1 to `columns`, over a logarithmic y axis.
std::string dot_chart(std::span<const Series> series, int columns, std::string_view x_title, std::string_view y_title);
// The shape that a series has in the charts, for a legend.
std::string series_symbol(size_t number);

std::string html_escaped(std::string_view text);
// Three significant digits or a whole number, with thousands apart.
std::string readable(double number);

}  // namespace firn::chbench
