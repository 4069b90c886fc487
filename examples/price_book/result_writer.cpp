#include "result_writer.hpp"

#include <algorithm>
#include <vector>

#include "status_text.hpp"

namespace book {
namespace {

void append_field(std::string& out, double number) {
  out += ',';
  append_number(out, number);
}

void append_field(std::string& out, double single, const std::vector<double>& list) {
  if (list.empty() || std::isnan(list.front())) return append_field(out, single);
  for (std::size_t k = 0; k < list.size(); ++k) {
    out += k == 0 ? ',' : ' ';
    append_number(out, list[k]);
  }
}

}  // namespace

void ResultWriter::append_header(std::string& out) const {
  for (const std::string& title : header_.titles) {
    append_cell(out, title);
    out += ',';
  }
  std::string names = result_names();
  std::replace(names.begin(), names.end(), ' ', ',');
  (out += names) += '\n';
}

std::string ResultWriter::result_names() const {
  std::string names = "value error status";
  if (greeks_) names += " delta gamma theta vega rho boundary";
  if (implied_) names += " implied_vol";
  if (details_) names += implied_ ? " implied_vol_error method" : " method";
  return names;
}

std::vector<std::string> ResultWriter::repeated_names() const {
  std::vector<std::string> repeated;
  for (const std::string& title : header_.titles) {
    if (is_listed(normal_name(title), result_names())) repeated.push_back(shown(title));
  }
  return repeated;
}

void ResultWriter::append_row(std::string& out, const Table& table, const Table::Row& row,
                              const fb::Answer& answer) const {
  const std::size_t last = header_.titles.size() - 1;
  for (std::size_t column = 0; column < last; ++column) {
    append_cell(out, table.cell(row, column));
    out += ',';
  }
  append_cell(out, last_cell(header_, table, row));
  append_field(out, answer.value);
  append_field(out, answer.error);
  out += ',';
  if (answer.status == fb::Status::ok)
    out += "ok";
  else
    append_cell(out, status_text(answer));
  if (greeks_) {
    append_field(out, answer.delta, answer.deltas);
    append_field(out, answer.gamma, answer.gammas);
    for (const double number : {answer.theta, answer.vega, answer.rho, answer.boundary}) append_field(out, number);
  }
  if (implied_) append_field(out, answer.implied_vol);
  if (implied_ && details_) append_field(out, answer.implied_vol_error);
  if (details_) (out += ',') += answer.method;
  out += '\n';
}

}  // namespace book
