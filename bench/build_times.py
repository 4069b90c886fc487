"""Prints the compiler's CPU time: build_times.py [put|first] [COMMIT]

It builds the last commit unless another is named. Keep the machine otherwise idle. One compiler runs at a time, since
two that share a core each take longer.
"""
import pathlib
import resource
import subprocess
import sys
import tempfile

ROOT = pathlib.Path(__file__).resolve().parent.parent
ONE_PUT = """#include <freebound/freebound.hpp>
namespace fb = freebound;
int main() {
  const fb::Option put{fb::Put{100.0}, fb::American{1.0}};
  return fb::price(put, fb::BlackScholes{100, 0.05, 0.02, 0.2}, fb::Tolerance{1e-6}).value > 0 ? 0 : 1;
}
"""
OWN_STEPPER = """#include <freebound/fd.hpp>
namespace fb = freebound;
namespace fd = freebound::fd;
int main() {
  const fd::HeatVariables heat(fb::BlackScholes{100, 0.05, 0.02, 0.2}, 100, 1);
  const auto payoff = [&](double x, double tau) {
    return heat.u(std::max(100 - heat.spot(x), 0.0), heat.spot(x), heat.time(tau));
  };
  fd::Stepper stepper({.initial = payoff, .diffusion = 1, .obstacle = payoff}, fd::even_nodes(-1, 1, 200),
                      fb::CrankNicolson{}, fd::dirichlet([&](double tau) { return payoff(-1, tau); }), fd::dirichlet(0),
                      fb::Psor{});
  for (int step = 0; step < 100; ++step) stepper.step(heat.tau(0) / 100);
  return stepper.values()[100] > 0 ? 0 : 1;
}
"""


def cpu_seconds(command: list[str], folder: pathlib.Path) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return used() - before


def clone(commit: str, parent: pathlib.Path) -> pathlib.Path:
    folder = pathlib.Path(tempfile.mkdtemp(dir=parent))
    subprocess.run(["git", "clone", "--quiet", str(ROOT), str(folder)], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
    return folder


def print_row(name: str, seconds: float) -> None:
    print(f"| {name} | {seconds:.1f} s |", flush=True)


def time_one_put(folder: pathlib.Path) -> None:
    """Each time is the best of three."""
    (folder / "put.cpp").write_text(ONE_PUT, encoding="utf-8")
    (folder / "stepper.cpp").write_text(OWN_STEPPER, encoding="utf-8")
    command = "c++ -std=c++20 -O2 -march=native -Iinclude -isystem /usr/include/eigen3 -c".split()
    builds = [("One American put, from the headers alone", ["put.cpp"]),
              ("The same with `freebound::compiled`", ["put.cpp", "-DFREEBOUND_COMPILED"])]
    if (folder / "include" / "freebound" / "fd.hpp").exists():
        builds.append(("An American put by `fd::Stepper` and `Psor`, from `fd.hpp` alone", ["stepper.cpp"]))
    for name, arguments in builds:
        print_row(name, min(cpu_seconds([*command, *arguments], folder) for _ in range(3)))


def time_first_command(folder: pathlib.Path) -> None:
    """Builds what examples/run.sh does."""
    cpu_seconds("cmake --preset native -DFREEBOUND_BUILD_TESTS=OFF -DFREEBOUND_BUILD_BENCHMARKS=OFF".split(), folder)
    total = cpu_seconds("cmake --build build --target price_book --parallel 1".split(), folder)
    steps = [line.split() for line in (folder / "build" / ".ninja_log").read_text(encoding="utf-8").splitlines()[1:]]
    print_row("`price_book` with the engine, as `examples/run.sh` builds it", total)
    print_row("Its longest step", max(int(end) - int(start) for start, end, *_ in steps) / 1000)


def main() -> None:
    parts = {"put": time_one_put, "first": time_first_command}
    commits = [word for word in sys.argv[1:] if word not in parts]
    if len(commits) > 1 or any(word.startswith("-") for word in commits):
        sys.exit(__doc__)
    print("| Build | CPU time |\n|---|---|")
    with tempfile.TemporaryDirectory() as work:
        folder = clone(commits[0] if commits else "HEAD", pathlib.Path(work))
        for name in [word for word in sys.argv[1:] if word in parts] or parts:
            parts[name](folder)


if __name__ == "__main__":
    main()
