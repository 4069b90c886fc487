#include "picture.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "gnuplot.hpp"
#include "text.hpp"

namespace book::risk {
namespace {

/// Quotes text for gnuplot. An underlying's name is the user's own, so only characters that mean nothing there are
/// kept.
std::string label(std::string text) {
  const auto is_unsafe = [](char c) {
    return !is_letter(c) && !is_digit(c) && std::string_view(" .,:+-%").find(c) == std::string_view::npos;
  };
  std::replace_if(text.begin(), text.end(), is_unsafe, '?');
  return "'" + text + "'";
}

/// A tick's label is a format, in which a percent sign is doubled.
std::string tick_label(const std::string& text) { return label(text.ends_with('%') ? text + '%' : text); }

/// Writes a number in at most five characters and a sign, given the largest in its table.
std::string short_text(double number, double largest) {
  const double unit = largest >= 1e8 ? 1e6 : (largest >= 1e5 ? 1e3 : 1);
  std::ostringstream out;
  out.precision(largest / unit >= 100 ? 0 : (largest >= 10 ? 1 : 2));
  out << std::fixed << number / unit;
  const bool is_zero = out.str().find_first_of("123456789") == std::string::npos;
  return is_zero ? "0" : out.str() + (unit == 1 ? "" : (unit == 1e3 ? "k" : "M"));
}

void append_table(std::ostream& script, const Sheet& sheet) {
  const std::size_t columns = sheet.rows.front().size();
  double largest = 1e-12;
  for (std::size_t i = 1; i < sheet.rows.size(); ++i) {
    for (std::size_t j = 1; j < columns; ++j)
      largest = std::fmax(largest, std::abs(std::get<double>(sheet.rows[i][j])));
  }
  script << "$cells << END\n";
  for (std::size_t i = 1; i < sheet.rows.size(); ++i) {
    for (std::size_t j = 1; j < columns; ++j) {
      const double number = std::get<double>(sheet.rows[i][j]);
      const bool has_room = columns <= 16 && sheet.rows.size() <= 22;
      script << j << ' ' << i << ' ' << (std::isnan(number) ? 0 : number / largest) << " \""
             << (std::isnan(number) ? "none" : (has_room ? short_text(number, largest) : " ")) << "\"\n";
    }
  }
  const auto ticks = [&](const char* axis, std::size_t count, const auto& title_at) {
    script << "set " << axis << "tics scale 0 (";
    for (std::size_t k = 1; k < count; k += count / 17 + 1)
      script << (k > 1 ? ", " : "") << tick_label(std::get<std::string>(title_at(k))) << ' ' << k;
    script << ")\n";
  };
  script << "END\nset title " << label(sheet.heading) << " noenhanced\n";
  ticks("x", columns, [&](std::size_t j) { return sheet.rows.front()[j]; });
  ticks("y", sheet.rows.size(), [&](std::size_t i) { return sheet.rows[i].front(); });
  script << "plot [0.5:" << columns - 1 << ".5][" << sheet.rows.size() - 1 << ".5:0.5] "
         << "$cells using 1:2:(0.5):(0.5):3 with boxxyerror lc palette, $cells using 1:2:4 with labels\n";
}

}  // namespace

std::string picture_of(const std::vector<Sheet>& sheets, bool is_svg) {
  constexpr std::size_t width = 1300, row_height = 400, most_rows = 20;
  const std::size_t rows = std::min(sheets.size() / 2, most_rows);
  std::ostringstream script;
  script << "set terminal " << (is_svg ? "svg" : "pngcairo") << " size " << width << ',' << rows * row_height
         << " background 'white' font 'sans,9'\nunset key\nunset colorbox\nset cbrange [-1:1]\n"
         << "set palette defined (-1 '#e8874a', 0 'white', 1 '#5aa2d6')\nset style fill solid noborder\n"
         << "set multiplot layout " << rows << ",2\n";
  for (std::size_t k = 0; k < 2 * rows; ++k) append_table(script, sheets[k]);
  script << "unset multiplot\n";
  return run_gnuplot(script.str());
}

}  // namespace book::risk
