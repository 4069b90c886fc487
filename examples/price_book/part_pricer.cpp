#include "part_pricer.hpp"

#include <utility>

namespace book {

const std::vector<Answer>& PartPricer::price(const BookReader& reader, const Table& table) {
  answers_.assign(table.rows.size(), {});
  for (std::size_t k = 0; k < table.rows.size(); ++k) {
    try {
      Cells cells(reader, table, table.rows[k]);
      Request request = read_request(cells);
      notices_.take(cells, request.model, table.rows[k].line);
      if (std::holds_alternative<fb::VolSurface>(request.model)) notices_.take_symbols(reader, table, table.rows[k]);
      Group& group = groups_[{request.contract.index(), request.model.index(), request.quote.has_value()}];
      group.requests.push_back(std::move(request));
      group.answers.push_back(&answers_[k]);
    } catch (const fb::InvalidInput& error) {
      answers_[k].status = error.status();
      answers_[k].reason = error.what();
    }
  }
  for (auto& [kind, group] : groups_) {
    if (!group.requests.empty()) pricer_(group, settings_);
    group.requests.clear();
    group.answers.clear();
  }
  return answers_;
}

}  // namespace book
