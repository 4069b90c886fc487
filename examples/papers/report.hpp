#pragma once

// How the papers' examples show their results. A program prints tables, or with the argument --figures, a script that
// draws them:
//
//     build/examples/kerman --figures | gnuplot      # writes kerman.png

#include <algorithm>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>
#include <vector>

namespace papers {

/// How a table is drawn, with its first column along the bottom and one curve for each other column.
enum class Figure { none, linear, log_y, log_log };

struct Table {
  std::string title;
  std::vector<std::string> columns;
  Figure figure = Figure::none;
  std::vector<std::vector<double>> rows{};
};

inline void print(const Table& table) {
  const auto width = [&](std::size_t k) { return 2 + std::max(static_cast<int>(table.columns[k].size()), 12); };
  std::printf("%s\n", table.title.c_str());
  for (std::size_t k = 0; k < table.columns.size(); ++k) std::printf("%*s", width(k), table.columns[k].c_str());
  for (const std::vector<double>& row : table.rows) {
    std::printf("\n");
    for (std::size_t k = 0; k < row.size(); ++k) std::printf("%*.7g", width(k), row[k]);
  }
  std::printf("\n\n");
}

inline void draw(const Table& table) {
  std::printf("$data << END\n");
  for (const std::string& column : table.columns) std::printf("\"%s\" ", column.c_str());
  for (const std::vector<double>& row : table.rows) {
    std::printf("\n");
    for (const double entry : row) std::printf("%.9g ", entry);
  }
  std::printf("\nEND\nset title \"%s\"\nset xlabel \"%s\"\nunset logscale\n", table.title.c_str(),
              table.columns[0].c_str());
  if (table.figure != Figure::linear) std::printf("set logscale %s\n", table.figure == Figure::log_y ? "y" : "xy");
  std::printf("plot for [k=2:%zu] $data using 1:k with linespoints title columnheader(k)\n", table.columns.size());
}

/// Shows the tables as the program's arguments ask, and returns its exit status.
inline int show(const char* name, int argc, char** argv, const std::vector<Table>& tables) {
  if (argc == 1) {
    for (const Table& table : tables) print(table);
    return 0;
  }
  if (argc > 2 || std::string_view(argv[1]) != "--figures") {
    static_cast<void>(std::fprintf(stderr, "usage: %s [--figures]\n", name));
    return 2;
  }
  const auto count =
      std::count_if(tables.begin(), tables.end(), [](const Table& t) { return t.figure != Figure::none; });
  std::printf("set terminal pngcairo size 1000,%td noenhanced font \",10\"\nset output \"%s.png\"\n", 320 * count,
              name);
  std::printf("set key outside right\nset grid\nset multiplot layout %td,1\n", count);
  for (const Table& table : tables) {
    if (table.figure != Figure::none) draw(table);
  }
  std::printf("unset multiplot\n");
  return 0;
}

/// Returns the least time that a call takes in a few tries, in milliseconds.
template <std::invocable Call>
double milliseconds(const Call& call) {
  double least = HUGE_VAL;
  for (int attempt = 0; attempt < 3; ++attempt) {
    const auto start = std::chrono::steady_clock::now();
    call();
    least =
        std::min(least, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

}  // namespace papers
