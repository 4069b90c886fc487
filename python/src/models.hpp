#pragma once

// Any model that Python can describe, with its type hidden.

#include <freebound/runtime/any_model.hpp>
#include <memory>
#include <optional>

#include "contracts.hpp"

namespace freebound::python {

class ModelValue;

/// One checked form of contract under one of model.
struct Match {
  Features features;
  bool has_solution;  ///< Some method gives the value as a function of the model's states.
  Owned<AnyProblem> (*problem)(const ContractValue& contract, const ModelValue& model);
  std::optional<Candidates> (*candidates)(const AnyMethod& method);
};

class ModelValue {
 public:
  std::string_view name;
  std::size_t assets = 1, states = 1;
  const VolSurface* surface = nullptr;  ///< the model, if it is one
  bool is_refitted = false;             ///< A shock fits a surface again, which takes far longer than a price.

  ModelValue() = default;
  ModelValue(const ModelValue&) = delete;
  ModelValue& operator=(const ModelValue&) = delete;
  virtual ~ModelValue() = default;

  [[nodiscard]] virtual std::shared_ptr<ModelValue> copy() const = 0;
  [[nodiscard]] virtual nb::object to_python(nb::handle like) const = 0;
  [[nodiscard]] virtual ModelFields fields() = 0;
  /// The shock must have been checked.
  virtual Departure shock(const Shock& shock) = 0;
  /// Sets to zero the volatility that a quote stands for. Returns false if the model has none.
  virtual bool clear_vol() = 0;

  /// Returns null if no method prices such a contract under this model.
  [[nodiscard]] virtual const Match* match_with(const ContractValue& contract) const = 0;
  /// Puts an option in place k of the columns, if it is a European call or put under constant coefficients.
  virtual void read_into(EuropeanColumns& block, std::size_t k, const AnyOption& option) const = 0;
};

std::shared_ptr<ModelValue> read_model(Walk& walk);
std::shared_ptr<ModelValue> model_from(const AnyModel& model);

inline std::string no_method_under(const ModelValue& model) {
  return joined({"no method prices this kind of contract under ", model.name});
}

/// Returns the methods to try. It throws InvalidInput if there are none.
Candidates candidates_of(const ContractValue& contract, const ModelValue& model, const AnyMethod& method);

}  // namespace freebound::python
