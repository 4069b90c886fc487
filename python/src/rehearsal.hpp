#pragma once

// Turns the engine's calls of a Python function at one point after another into one call on the whole mesh.
//
// The engine announces each such loop (detail/numerics/host.hpp). It is run once to collect the points, with zeros for
// the results. Each function is then called on all its points, and the real run finds the results waiting.
//
// An event reads the value held, which the engine can give only from inside its loop. So each such read runs the loop
// again, and in that run every point makes its own part of the read. The real run repeats the reads, since the engine
// learns from them, and uses a waiting result only if they find what they found before.

#include <cstddef>
#include <deque>
#include <optional>
#include <unordered_map>
#include <vector>

#include "functions.hpp"

namespace freebound::python {

class Rehearsal {
 public:
  void run(FunctionRef<void()> loop);

  /// Returns the result of a call at one point, or nothing if Python must be asked for it.
  std::optional<double> answer(const PythonFunction& function, std::size_t states, const Point& point, double time,
                               const Held* held);

 private:
  struct Read {
    std::vector<double> states, found;
  };

  /// The calls of one function at one time.
  struct Mesh {
    enum class Stage { collected, running, done };

    PythonFunction function;
    std::size_t states;
    double time;
    bool is_event;
    Stage stage = Stage::collected;
    std::vector<Point> points{};
    std::vector<double> results{};
    std::deque<Read> reads{};
  };

  /// Keys are compared by their bits, since the time may be NaN.
  struct Key {
    std::array<std::uint64_t, 6> bits;

    Key(const PythonFunction& function, const Point& point, double time);
    bool operator==(const Key&) const = default;
  };

  struct Hash {
    std::size_t operator()(const Key& key) const noexcept;
  };

  struct Place {
    Mesh* mesh;
    std::size_t index;
  };

  void call_collected();
  void call(Mesh& mesh);

  const FunctionRef<void()>* loop_ = nullptr;  // It is set during a rehearsal.
  std::deque<Mesh> meshes_;
  std::size_t called_ = 0;  // how many of them have been started
  std::unordered_map<Key, Place, Hash> places_;
  std::unordered_map<Key, Mesh*, Hash> latest_;  // for each function and time
};

}  // namespace freebound::python
