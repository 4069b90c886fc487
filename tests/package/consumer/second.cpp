// A second file that includes everything, to show that the two link.

#include <freebound/freebound.hpp>

double benchop_call() {
  namespace fb = freebound;
  return fb::price(fb::Option{fb::Call{100.0}, fb::European{1.0}}, fb::BlackScholes{90, 0.03, 0, 0.15}, fb::Formula{})
      .value;
}
