#pragma once

// Our contracts and models as QuantLib's objects.

#include <ql/exercise.hpp>
#include <ql/instruments/asianoption.hpp>
#include <ql/instruments/vanillaoption.hpp>
#include <ql/processes/batesprocess.hpp>
#include <ql/processes/blackscholesprocess.hpp>
#include <ql/quotes/simplequote.hpp>
#include <ql/termstructures/volatility/equityfx/blackconstantvol.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/calendars/nullcalendar.hpp>
#include <ql/version.hpp>

#include "workload.hpp"

// Version 1.41 has a grid for any number of assets and a quadrature for Asians, which Debian's 1.29 lacks.
#define QUANTLIB_IS_RECENT (QL_HEX_VERSION >= 0x01410000)

namespace bench::peer {

namespace ql = QuantLib;
using ql::ext::make_shared;
using ql::ext::shared_ptr;

inline const ql::Date today(1, ql::January, 2020);

/// Day k stands for the k-th of some ascending times, so that rounding to dates adds nothing to QuantLib's errors.
class ExactTimes : public ql::DayCounter {
 public:
  explicit ExactTimes(std::vector<double> times) : DayCounter(ql::ext::make_shared<Table>(std::move(times))) {}

 private:
  struct Table : Impl {
    explicit Table(std::vector<double> at) : times(std::move(at)) {}
    [[nodiscard]] std::string name() const override { return "exact times"; }
    [[nodiscard]] ql::Time yearFraction(const ql::Date& from, const ql::Date& to, const ql::Date& /*start*/,
                                        const ql::Date& /*end*/) const override {
      return time_of(to) - time_of(from);
    }
    [[nodiscard]] double time_of(const ql::Date& date) const {
      const auto day = static_cast<std::size_t>(date - today);
      return day == 0 ? 0 : (day <= times.size() ? times[day - 1] : times.back() + static_cast<double>(day));
    }
    std::vector<double> times;
  };
};

/// Discounts along a stepped curve.
class SteppedCurve : public ql::YieldTermStructure {
 public:
  SteppedCurve(fb::Curve rate, const ql::DayCounter& clock)
      : YieldTermStructure(today, ql::NullCalendar(), clock), rate_(std::move(rate)) {}
  [[nodiscard]] ql::Date maxDate() const override { return ql::Date::maxDate(); }

 private:
  [[nodiscard]] ql::DiscountFactor discountImpl(ql::Time time) const override {
    return std::exp(-fb::detail::integral(rate_, time));
  }
  fb::Curve rate_;
};

/// The local volatility of one of our surfaces, so that QuantLib pays nothing to derive it from implied ones.
class LocalVolOfSurface : public ql::LocalVolTermStructure {
 public:
  LocalVolOfSurface(const fb::VolSurface& surface, const ql::DayCounter& clock)
      : LocalVolTermStructure(today, ql::NullCalendar(), ql::Following, clock), surface_(surface) {}
  [[nodiscard]] ql::Date maxDate() const override { return ql::Date::maxDate(); }
  [[nodiscard]] ql::Real minStrike() const override { return 0; }
  [[nodiscard]] ql::Real maxStrike() const override { return QL_MAX_REAL; }

 private:
  [[nodiscard]] ql::Volatility localVolImpl(ql::Time time, ql::Real spot) const override {
    double vol = 0;
    surface_.fill_spot_vols(1, {&spot, 1}, time, {&vol, 1});
    return vol;
  }
  fb::detail::LocalSurface surface_;
};

/// The market objects for one option, whose dates are the days after today.
struct Setting {
  ExactTimes clock;
  ql::Date expiry;

  explicit Setting(const std::vector<double>& times) : clock(times), expiry(today + static_cast<int>(times.size())) {}

  [[nodiscard]] ql::Handle<ql::YieldTermStructure> curve(const fb::Curve& rate) const {
    if (!rate.steps().empty())
      return ql::Handle<ql::YieldTermStructure>(ql::ext::make_shared<SteppedCurve>(rate, clock));
    return ql::Handle<ql::YieldTermStructure>(make_shared<ql::FlatForward>(today, rate(0), clock));
  }
  static ql::Handle<ql::Quote> quote(double value) {
    return ql::Handle<ql::Quote>(make_shared<ql::SimpleQuote>(value));
  }

  [[nodiscard]] shared_ptr<ql::BlackScholesMertonProcess> process(const fb::Equity& m) const {
    const ql::Handle<ql::BlackVolTermStructure> vol(
        make_shared<ql::BlackConstantVol>(today, ql::NullCalendar(), m.vol(0), clock));
    return make_shared<ql::BlackScholesMertonProcess>(quote(m.spot), curve(m.yield), curve(m.rate), vol);
  }
  [[nodiscard]] shared_ptr<ql::BlackScholesMertonProcess> process(const fb::BlackScholes& m) const {
    return process(fb::Equity{m.spot, m.rate, m.yield, m.vol});
  }

  [[nodiscard]] shared_ptr<ql::GeneralizedBlackScholesProcess> process(const fb::VolSurface& m) const {
    constexpr double vol_for_the_mesh = 0.22;
    const auto flat = process(fb::Equity{m.underlying.spot, m.underlying.rate, m.underlying.yield, vol_for_the_mesh});
    return make_shared<ql::GeneralizedBlackScholesProcess>(
        flat->stateVariable(), flat->dividendYield(), flat->riskFreeRate(), flat->blackVolatility(),
        ql::Handle<ql::LocalVolTermStructure>(ql::ext::make_shared<LocalVolOfSurface>(m, clock)));
  }

  [[nodiscard]] shared_ptr<ql::HestonProcess> process(const fb::Heston& m) const {
    return make_shared<ql::HestonProcess>(curve(m.rate), curve(m.yield), quote(m.spot), m.v0, m.kappa, m.theta, m.xi,
                                          m.rho);
  }
  [[nodiscard]] shared_ptr<ql::BatesProcess> process(const fb::Bates& bates) const {
    const fb::Heston& m = bates.heston;
    return make_shared<ql::BatesProcess>(curve(m.rate), curve(m.yield), quote(m.spot), m.v0, m.kappa, m.theta, m.xi,
                                         m.rho, bates.intensity, bates.jump_mean, bates.jump_vol);
  }

  [[nodiscard]] shared_ptr<ql::Exercise> exercise(const fb::AnyExercise& style) const {
    if (style.style == fb::Style::american) return make_shared<ql::AmericanExercise>(today, expiry);
    return make_shared<ql::EuropeanExercise>(expiry);
  }
};

inline shared_ptr<ql::PlainVanillaPayoff> payoff_of(fb::Right right, double strike) {
  return make_shared<ql::PlainVanillaPayoff>(right == fb::Right::call ? ql::Option::Call : ql::Option::Put, strike);
}

inline shared_ptr<ql::PlainVanillaPayoff> payoff_of(const fb::AnyOption& option) {
  return payoff_of(option.payoff(0) > 0 ? fb::Right::put : fb::Right::call, pieces_of(option.payoff).front().strike);
}

inline double value_of(ql::Instrument&& instrument, const shared_ptr<ql::PricingEngine>& engine) {
  instrument.setPricingEngine(engine);
  return instrument.NPV();
}

/// An option without dividends, by the engine that is made from its process.
template <class Model, class MakeEngine>
double vanilla_value(const fb::AnyOption& option, const Model& model, const MakeEngine& engine) {
  const Setting setting({option.exercise.expiry});
  return value_of(ql::VanillaOption(payoff_of(option), setting.exercise(option.exercise)),
                  engine(setting.process(model)));
}

template <class MakeEngine>
double asian_value(const Asians::Row& row, const MakeEngine& engine) {
  std::vector<double> times;
  std::vector<ql::Date> dates;
  for (int k = 1; k <= row.contract.fixings; ++k) {
    times.push_back(row.contract.expiry * k / row.contract.fixings);
    dates.push_back(today + k);
  }
  const Setting setting(times);
  return value_of(ql::DiscreteAveragingAsianOption(ql::Average::Arithmetic, 0, 0, dates,
                                                   payoff_of(row.contract.right, row.contract.strike),
                                                   setting.exercise(fb::European{})),
                  engine(setting.process(row.model)));
}

}  // namespace bench::peer
