#include "walk.hpp"

namespace freebound::python {
namespace {

/// Whether an object holds several things. An array of no dimensions has a length that cannot be taken.
bool is_sized(nb::handle object) {
  if (PyObject_Size(object.ptr()) >= 0) return true;
  PyErr_Clear();
  return false;
}

}  // namespace

std::string python_name(std::string_view field) {
  return joined({field, field == "yield" || field == "lambda" || field == "from" ? "_" : ""});
}

bool is_a(nb::handle object, std::string_view class_name) {
  for (PyTypeObject* type = Py_TYPE(object.ptr()); type != nullptr; type = type->tp_base) {
    if (type->tp_name == class_name) return true;
  }
  return false;
}

PythonFunction Walk::function() {
  return tape_.functions[choose([&](nb::handle node) {
    if (PyCallable_Check(node.ptr()) == 0 || node.is_type()) refuse_node("a function");
    written_->functions.emplace_back(node, name_);
    return tape_.functions.size() - 1;
  })];
}

std::string Walk::text() const {
  if (!nb::isinstance<nb::str>(node_)) refuse_node("text");
  return nb::cast<std::string>(node_);
}

void Walk::refuse_node(std::string_view allowed) const {
  const auto shown = nb::cast<std::string>(nb::module_::import_("freebound._values").attr("shown")(node_));
  throw InvalidInput(joined({python_name(name_), " is ", shown, ", but must be ", allowed}));
}

nb::object Walk::field_of_node() const { return nb::getattr(node_, python_name(name_).c_str()); }

nb::object Walk::node_as_list(bool takes_lone_item) const {
  if (node_.is_none()) return nb::list();
  if (takes_lone_item && !is_sized(node_)) return nb::make_tuple(node_);
  // A set has no order, and a dict or a frame would give its keys.
  const bool is_keyed = PyAnySet_Check(node_.ptr()) || nb::hasattr(node_, "columns") || nb::isinstance<nb::dict>(node_);
  if (!is_sized(node_) || nb::isinstance<nb::str>(node_) || is_keyed) refuse_node("a list");
  return nb::list(node_);
}

void Walk::write_number() {
  double constant = unset;
  if (nb::isinstance<nb::str>(node_) || nb::isinstance<nb::bool_>(node_)) refuse_node("a number");
  if (!PyFloat_Check(node_.ptr()) && is_sized(node_))
    written_->varying.push_back({name_, nb::borrow(node_), tape_.entries.size()});
  else if (!node_.is_none() && !nb::try_cast(node_, constant))
    refuse_node("a number");
  written_->entries.push_back({constant});
}

void refuse_arrays(const Tape& tape) {
  if (!tape.varying.empty())
    throw InvalidInput(joined({python_name(tape.varying.front().field), " is an array, but here must be one number"}));
}

}  // namespace freebound::python
