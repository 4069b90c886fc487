"""Checks that each header includes only from its own folder and those that it rests on (docs/architecture.md)."""
import pathlib
import re
import sys

# A folder may also use whatever those that it rests on may. So the grids know no contract, and the equations no grid.
# A public folder and the folder of the same name in detail/ count as one.
RESTS_ON: dict[str, list[str]] = {
    "platform": [],
    "numerics": ["platform"],
    "results": ["numerics"],
    "models": ["results"],
    "contracts": ["models"],
    "pde": ["results"],
    "fd": ["results"],
    "methods": ["fd"],
    "toolkit": ["fd", "models"],
    "grids": ["methods", "pde"],
    "problem": ["contracts", "methods", "pde"],
    "analytic": ["problem"],
    "known_path": ["analytic"],
    "trees": ["analytic"],
    "integral": ["analytic"],
    "fronts": ["integral", "grids"],
    "equations": ["known_path"],
    "calls": ["grids", "problem"],
    "sparse": ["equations", "grids"],
    "engine": ["calls", "sparse", "fronts", "trees"],
    "fitting": ["calls", "analytic"],
    "runtime": ["calls"],
    "risk": ["engine", "fitting"],
    "compiled": ["engine"],
    "": ["risk", "runtime", "toolkit"],
}
# Released examples include these paths, which only forward to others.
OLD_PATHS = {"core/results.hpp", "interface/quotes.hpp", "models/forwards.hpp"}
MODEL_LIST = "models/built_in.inc"
ROOT = pathlib.Path(__file__).resolve().parent.parent / "include" / "freebound"


def folder_of(header: str) -> str:
    """The results and detail/core/, which checks inputs and makes the results, count as one folder.

    The toolkit, directly in fd/, rests on the policies in the folders below it. A Grid shares only its Vector.
    """
    if re.fullmatch(r"fd/\w+\.hpp", header) and header != "fd/vector.hpp":
        return "toolkit"
    folder = header.removeprefix("detail/").split("/")[0] if "/" in header else ""
    return "results" if folder == "core" else folder


def usable_from(folder: str) -> set[str]:
    return {folder}.union(*(usable_from(below) for below in RESTS_ON[folder]))


def includes(header: str) -> list[str]:
    """What a header includes. The list of models stands for the headers that its macro names."""
    text = (ROOT / header).read_text(encoding="utf-8")
    names: list[str] = re.findall(r'^#include ["<](.*)[">]', text, re.MULTILINE)
    if path := re.search(r"#define FREEBOUND_MODEL_FILE\(name\) <(.*)/name.hpp>", text):
        models = re.findall(r"^#include FREEBOUND_MODEL_FILE\((\w+)\)", (ROOT / MODEL_LIST).read_text("utf-8"), re.M)
        names += [f"{path[1]}/{model}.hpp" for model in models] + includes(MODEL_LIST)
    return names


def own_includes(header: str) -> list[str]:
    return [name.removeprefix("freebound/") for name in includes(header) if re.match("freebound/.*hpp", name)]


def reached_from(header: str, seen: set[str]) -> set[str]:
    seen.add(header)
    for name in own_includes(header):
        if name not in seen:
            reached_from(name, seen)
    return seen


def opens_detail_directly(header: str) -> bool:
    """Clang would then give its code the same symbols for every processor."""
    openings = r"^(?:inline )?namespace (.*) \{$|^\}  // namespace"
    path: list[str] = []
    for line in re.finditer(openings, (ROOT / header).read_text(encoding="utf-8"), re.MULTILINE):
        path = [*path, line[1]] if line[1] else path[:-1]
        if "::".join(path).startswith("freebound::detail"):
            return True
    return False


def has_eigen_before_intrinsics(header: str) -> bool:
    """GCC 12 would then warn of its own intrinsics, though only on a processor with AVX-512."""
    deciding = (name for name in includes(header) if "Eigen" in name or name.endswith("intrinsics.hpp"))
    return "Eigen" in next(deciding, "")


def faults() -> list[str]:
    headers = {path.relative_to(ROOT).as_posix() for path in ROOT.rglob("*.hpp")} - OLD_PATHS
    reached = reached_from("risk.hpp", reached_from("runtime.hpp", {"detail/compiled/emit.hpp"}))
    found = [f"{header} is not reached from risk.hpp or runtime.hpp" for header in headers - reached]
    for header in headers:
        if "detail/platform/target.hpp" not in reached_from(header, set()):
            found.append(f"{header} must reach detail/platform/target.hpp, which names the target")
        if opens_detail_directly(header):
            found.append(f"{header} must open the namespace detail within FREEBOUND_TARGET")
        if has_eigen_before_intrinsics(header):
            found.append(f"{header} must include detail/platform/intrinsics.hpp before Eigen")
        usable = usable_from(folder_of(header))
        found += [f"{header} may not include {name}" for name in own_includes(header) if folder_of(name) not in usable]
    for header in reached_from("one_asset.hpp", set()):
        found += [f"{header} brings {name} into one_asset.hpp" for name in includes(header) if "Eigen" in name]
    return sorted(found)


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
