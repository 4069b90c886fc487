#include "models.hpp"

#include <variant>

namespace freebound::python {

/// One asset of a Correlated, whose assets may be under different models.
struct OneAsset : std::variant<Equity, BlackScholes, VolSurface, Cev, LocalVol<StateFunction>> {
  [[nodiscard]] variant& held() { return *this; }
  [[nodiscard]] const variant& held() const { return *this; }
};

SpotModel<LocalLaw> canonical(Checked tag, const OneAsset& asset) {
  return std::visit([=](const auto& model) { return as_local(canonical(tag, model)); }, asset.held());
}

ModelFields fields_of(Checked tag, OneAsset& asset) {
  return std::visit([=](auto& model) { return fields_of(tag, model); }, asset.held());
}

Departure shock_model(OneAsset& asset, const Shock& shock) {
  return std::visit([&](auto& model) { return detail::shock_model(model, shock); }, asset.held());
}

// clang-format off
template <> struct Mirror<LocalVol<StateFunction>> { FREEBOUND_MIRROR("LocalVol", underlying, vol) };
template <> struct Mirror<Diffusion> { FREEBOUND_MIRROR("Diffusion", start, drift, vol, discount, lowest, highest) };
template <> struct Mirror<Factor> { FREEBOUND_MIRROR("Factor", start, drift, vol, lowest, highest) };
template <> struct Mirror<TwoFactor> { FREEBOUND_MIRROR("TwoFactor", first, second, correlation, discount) };
// clang-format on

void read(Walk& walk, OneAsset& asset) { read(walk, asset.held()); }

template <std::size_t N>
struct Mirror<Correlated<OneAsset, N>> {
  FREEBOUND_MIRROR("Correlated", assets, correlation, vol_shift)
  static bool fits(nb::handle object, std::size_t /*assets*/) {
    return is_a(object, name) && nb::len_hint(object.attr("assets")) == N;
  }
};

template <std::size_t N>
struct Mirror<WithCurves<Assets<N>>> {
  static constexpr std::string_view name = "Assets";

  static void for_each_field(WithCurves<Assets<N>>& whole, const auto& visit) {
    visit("spot", whole.model.spot);
    visit("rate", whole.curves.rate);
    visit("yield", whole.model.yield);
    visit("vol", whole.model.vol);
    visit("correlation", whole.model.correlation);
    visit("yields", whole.curves.yields);
  }

  static bool fits(nb::handle object, std::size_t /*assets*/) {
    return is_a(object, name) && nb::len_hint(object.attr("spot")) == N;
  }
};

namespace {

/// The canonical form of a model, and what the table of methods offers under it.
template <class Model>
class ModelIn : public ModelValue {
 public:
  [[nodiscard]] virtual Model checked(Checked tag) const = 0;

  [[nodiscard]] const Match* match_with(const ContractValue& contract) const final {
    static constexpr auto matches = []<class... Forms>(TypeList<Forms...>) {
      return std::array{match<Forms>()...};
    }(CheckedForms{});
    return matches.at(contract.form).problem != nullptr ? &matches.at(contract.form) : nullptr;
  }

 private:
  template <class Form>
  using TermsFor = decltype(TermsUnder<Form, Model>::of(std::declval<Form>()));

  template <class Form>
  static constexpr Match match() {
    using Terms = TermsFor<Form>;
    if constexpr (has_plan<Auto, Terms, Model>)
      return {features_of<Terms> | features_of<Model>, has_solution<GridNd<>, Terms, Model>, problem<Form>,
              candidates_by<Terms, Model>};
    else
      return {};
  }

  template <class Form>
  static Owned<AnyProblem> problem(const ContractValue& contract, const ModelValue& model) {
    const auto terms = [&](Checked tag) {
      if constexpr (std::same_as<TermsFor<Form>, Form>)
        return static_cast<const ContractIn<Form>&>(contract).checked(tag);
      else
        return TermsUnder<Form, Model>::of(static_cast<const ContractIn<Form>&>(contract).checked(tag));
    };
    return hold<TermsFor<Form>, Model>([&] {
      return problem_from<TermsFor<Form>, Model>(
          terms, [&](Checked tag) { return static_cast<const ModelIn&>(model).checked(tag); });
    });
  }
};

template <class Model>
constexpr std::size_t assets_under = 1;
template <std::size_t N>
constexpr std::size_t assets_under<WithCurves<Assets<N>>> = N;
template <std::size_t N>
constexpr std::size_t assets_under<Correlated<OneAsset, N>> = N;

template <class Model>
class ModelOf final : public ModelIn<Canonical<Model>> {
 public:
  Model model;

  explicit ModelOf(Model given = {}) : model(std::move(given)) {
    this->name = Mirror<Model>::name;
    this->assets = assets_under<Model>;
    this->states = dimensions<Canonical<Model>>;
    this->is_refitted = OneOf<Model, VolSurface, StochasticLocalVol, Correlated<OneAsset, 2>, Correlated<OneAsset, 3>>;
    if constexpr (std::same_as<Model, VolSurface>) this->surface = &model;
  }

  [[nodiscard]] Canonical<Model> checked(Checked tag) const override { return canonical(tag, model); }
  [[nodiscard]] std::shared_ptr<ModelValue> copy() const override { return std::make_shared<ModelOf>(model); }
  [[nodiscard]] FREEBOUND_COLD nb::object to_python(nb::handle like) const override { return written(model, like); }
  [[nodiscard]] ModelFields fields() override { return fields_of(Checked{}, model); }
  Departure shock(const Shock& shock) override { return detail::shock_model(model, shock); }

  bool clear_vol() override {
    if constexpr (HasImpliedField<Model>) implied_field(Checked{}, model) = 0.0;
    return HasImpliedField<Model>;
  }

  void read_into(EuropeanColumns& block, std::size_t k, [[maybe_unused]] const AnyOption& option) const override {
    if constexpr (OneOf<Model, BlackScholes, Equity>)
      block.read(k, option, model);
    else
      block.side[k] = 0;
  }
};

template <class... Models>
constexpr auto with_markets(TypeList<Models...> /*built_in*/) {
  return TypeList<BlackScholes, runtime::WithMarket<Models>..., WithCurves<Assets<5>>, WithCurves<Assets<6>>,
                  WithCurves<Assets<7>>, WithCurves<Assets<8>>, WithCurves<Assets<9>>, WithCurves<Assets<10>>,
                  LocalVol<StateFunction>, Diffusion, TwoFactor, Correlated<OneAsset, 2>, Correlated<OneAsset, 3>>{};
}

/// Those in the library's list, and those that no list can name, since they hold functions or have many sizes.
constexpr auto all_models = with_markets(BuiltInModels{});

template <class Model>
std::shared_ptr<ModelValue> read_one_model(Walk& walk) {
  auto value = std::make_shared<ModelOf<Model>>();
  read_fields(walk, value->model);
  return value;
}

template <class... Models>
std::shared_ptr<ModelValue> read_model_among(Walk& walk, TypeList<Models...> /*models*/) {
  static constexpr std::array readers{read_one_model<Models>...};
  constexpr std::string_view allowed =
      "a model, such as BlackScholes(spot=100, vol=0.2); Assets takes two to ten assets, and Correlated two or three";
  return readers.at(choose_among<Models...>(walk, allowed))(walk);
}

template <class Model>
void describe([[maybe_unused]] nb::dict& classes) {
  if constexpr (Listed<Model>) {
    Model model{};
    nb::list fields;
    Mirror<Model>::for_each_field(model, [&]<class Field>(std::string_view name, const Field& field) {
      const char* const kind =
          std::same_as<Field, double> ? "number" : (std::same_as<Field, Curve> ? "curve" : "dividends");
      fields.append(nb::make_tuple(python_name(name), kind, written(field)));
    });
    classes[nb::cast(Mirror<Model>::name)] = fields;
  }
}

}  // namespace

std::shared_ptr<ModelValue> read_model(Walk& walk) { return read_model_among(walk, all_models); }

std::shared_ptr<ModelValue> model_from(const AnyModel& model) {
  std::shared_ptr<ModelValue> found;
  const auto try_as = [&]<class Model>() {
    if (const Model* const own = model.get_if<Model>()) found = std::make_shared<ModelOf<Model>>(*own);
  };
  [&]<class... Models>(TypeList<Models...>) { (try_as.operator()<Models>(), ...); }(all_models);
  if (!found) unsupported("the model is none that the package knows");
  return found;
}

Candidates candidates_of(const ContractValue& contract, const ModelValue& model, const AnyMethod& method) {
  const Match* const match = model.match_with(contract);
  if (match == nullptr) unsupported(no_method_under(model));
  const std::optional<Candidates> methods = match->candidates(method);
  if (!methods) unsupported(joined({"method is one that cannot price this kind of contract under ", model.name}));
  return *methods;
}

void add_models(nb::module_& module) {
  module.def("listed_models", [] {
    nb::dict classes;
    [&]<class... Models>(TypeList<Models...>) { (describe<Models>(classes), ...); }(all_models);
    return classes;
  });
}

}  // namespace freebound::python
