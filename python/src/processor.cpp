// A module that any x86-64 processor can load, and which says which of a wheel's builds of the engine it can run.

#include <Python.h>

namespace {

/// The test of each extension also asks whether the system saves its registers.
const char* best_level() {
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd"))
    return "avx512";
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                        __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
  return has_avx2 ? "avx2" : "x86_64";
}

}  // namespace

PyMODINIT_FUNC PyInit__processor() {  // NOLINT(readability-identifier-naming): Python chooses this name
  static PyModuleDef definition{
      PyModuleDef_HEAD_INIT, "_processor", nullptr, 0, nullptr, nullptr, nullptr, nullptr, nullptr};
  PyObject* const module = PyModule_Create(&definition);
  if (module != nullptr && PyModule_AddStringConstant(module, "best_level", best_level()) != 0) return nullptr;
  return module;
}
