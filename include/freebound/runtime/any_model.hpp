#pragma once

// A model chosen at run time.

#include <concepts>
#include <memory>
#include <string_view>
#include <utility>

#include "freebound/detail/runtime/held_model.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {

/// Holds a copy of any model, as in `AnyModel model = Heston{...}`. Copies of an AnyModel share that model, which
/// never changes, so many requests can hold one large surface at little cost.
class AnyModel {
 public:
  /// Holds no model. A request that is left so is invalid.
  AnyModel() = default;

  /// Holds `model`, whose fields are checked when it is priced.
  template <class Model>
  requires(!std::same_as<Model, AnyModel> && detail::HasCanonicalForm<Model>) AnyModel(Model model)
      : held_(std::make_shared<const detail::HeldPublic<Model>>(std::move(model))) {}

  /// The model, if it is exactly of that type; otherwise null.
  template <detail::HasCanonicalForm Model>
  [[nodiscard]] const Model* get_if() const {
    const bool is_that = held_ && held_->type == &detail::type_tag<Model>;
    return is_that ? &static_cast<const detail::HeldPublic<Model>&>(*held_).model : nullptr;
  }

 private:
  friend const detail::HeldModel* held_in(const AnyModel& model) { return model.held_.get(); }

  std::shared_ptr<const detail::HeldModel> held_;
};

}  // namespace FREEBOUND_TARGET

}  // namespace freebound
