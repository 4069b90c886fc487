#pragma once

// How a model that was chosen at run time reaches the engine. Many public models share one canonical form, which is the
// checked type that the engine reads. The code here is compiled once for each such form, and asks the table of methods
// what goes with it.

#include <concepts>
#include <optional>
#include <string_view>
#include <type_traits>
#include <variant>

#include "freebound/calls/implied_vol.hpp"
#include "freebound/detail/runtime/any_method.hpp"
#include "freebound/runtime/any_contract.hpp"

namespace freebound::FREEBOUND_DETAIL {

class HeldModel;

/// One kind of contract under one kind of model. Requests with the same Pairing are priced as one book.
struct Pairing {
  Features features;
  /// With `is_quoted`, the model's volatility is not read, and is zero in the problem.
  Owned<AnyProblem> (*problem)(const AnyContract& contract, const HeldModel& model, bool is_quoted);
  std::optional<Candidates> (*candidates)(const AnyMethod& method);  ///< as candidates_by
};

/// Its address tells one type from another, also in a program built without RTTI.
template <class Model>
inline char type_tag = 0;

/// A public model with its type hidden.
class HeldModel {
 public:
  std::string_view name;
  const void* type = nullptr;  ///< The address of its type_tag.
  bool has_implied_vol = false;

  virtual ~HeldModel() = default;
  /// Null if no method prices such a contract under this model.
  [[nodiscard]] virtual const Pairing* pairing_with(const AnyContract& contract) const = 0;
};

inline bool takes_quotes(const AnyContract& contract) {
  return std::holds_alternative<AnyOption>(contract) || std::holds_alternative<Barrier<AnyOption>>(contract);
}

template <class Contract>
inline constexpr std::size_t asset_count = 1;
template <std::size_t N>
inline constexpr std::size_t asset_count<AnyRainbow<N>> = N;

inline std::size_t assets_in(const AnyContract& contract) {
  return std::visit([]<class Contract>(const Contract& /*given*/) { return asset_count<Contract>; }, contract);
}

/// Whether a public contract has Terms as its canonical form. An option on several assets takes one more step to it.
template <class Contract, class Terms>
concept HasTerms = std::same_as<Canonical<Contract>, Terms> ||
    (Has<Terms, feature::basket>&& std::constructible_from<Terms, Canonical<Contract>>);

/// Checks a contract, and returns its canonical form. The tag says whether strikes and barriers may be negative.
template <class Terms>
FREEBOUND_NOINLINE Terms terms_of(Checked tag, const AnyContract& contract) {
  const auto checked = [=]<class Contract>([[maybe_unused]] const Contract& given) -> Terms {
    if constexpr (HasTerms<Contract, Terms>)
      return Terms(canonical(tag, given));
    else
      unsupported("the contract is not of the kind that its Pairing was made for");
  };
  return std::visit(checked, contract);
}

/// Any of the public models that have Model as their canonical form.
template <class Model>
class HeldCanonical : public HeldModel {
 public:
  [[nodiscard]] virtual Model checked(bool is_quoted) const = 0;

  [[nodiscard]] const Pairing* pairing_with(const AnyContract& contract) const final {
    return std::visit(
        []<class Contract>(const Contract& /*contract*/) {
          return pairing<typename TermsUnderCanonical<Contract>::Type>();
        },
        contract);
  }

 private:
  /// The canonical form of a contract under this model. An option on several assets keeps a form that no method takes,
  /// unless the model has that many assets. A request takes neither the two states of a TwoFactor nor a Correlated as
  /// such assets.
  template <class Contract>
  struct TermsUnderCanonical {
    using Given = Canonical<Contract>;
    using Type = std::conditional_t<OneOf<Model, TwoFactor, LocalAssets<2>, LocalAssets<3>>, Given,
                                    decltype(TermsUnder<Given, Model>::of(std::declval<Given>()))>;
  };

  template <class Terms>
  static const Pairing* pairing() {
    if constexpr (has_plan<Auto, Terms, Model>) {
      static constexpr Pairing found{features_of<Terms> | features_of<Model>, problem<Terms>,
                                     candidates_by<Terms, Model>};
      return &found;
    } else {
      return nullptr;
    }
  }

  template <class Terms>
  static Owned<AnyProblem> problem(const AnyContract& contract, const HeldModel& model, bool is_quoted) {
    return hold<Terms, Model>([&] {
      return problem_from<Terms, Model>(
          [&](Checked tag) { return terms_of<Terms>(tag, contract); },
          [&](Checked /*tag*/) { return static_cast<const HeldCanonical&>(model).checked(is_quoted); });
    });
  }
};

template <HasCanonicalForm Model>
class HeldPublic final : public HeldCanonical<Canonical<Model>> {
 public:
  Model model;

  explicit HeldPublic(Model given) : model(std::move(given)) {
    this->type = &type_tag<Model>;
    this->name = model_name<Model>;
    this->has_implied_vol = Invertible<AnyOption, Model>;
  }

  [[nodiscard]] Canonical<Model> checked([[maybe_unused]] bool is_quoted) const override {
    if constexpr (Invertible<AnyOption, Model>) {
      if (is_quoted) {
        Model without_vol = model;
        implied_field(Checked{}, without_vol) = 0.0;
        return canonical(Checked{}, without_vol);
      }
    }
    return canonical(Checked{}, model);
  }
};

}  // namespace freebound::FREEBOUND_DETAIL
