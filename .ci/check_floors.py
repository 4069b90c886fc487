"""Checks that each header includes only from its own folder and those that it rests on (docs/architecture.md)."""
import pathlib
import re
import sys

# A folder may also use whatever those that it rests on may. So the grids know no contract, and the builders no grid.
RESTS_ON: dict[str, list[str]] = {
    "platform": [],
    "numerics": ["platform"],
    "core": ["numerics"],
    "contracts": ["core"],
    "models": ["core"],
    "pde": ["core"],
    "grid": ["pde"],
    "splitting": ["grid"],
    "job": ["contracts", "models", "pde"],
    "formulas": ["job"],
    "limits": ["formulas"],
    "trees": ["formulas"],
    "front": ["formulas", "grid"],
    "carrying": ["front"],
    "builders": ["limits"],
    "interface": ["front", "splitting", "trees"],
    "pricing": ["builders", "carrying", "interface"],
    "fitting": ["interface"],
    "": ["fitting", "pricing"],
}
ROOT = pathlib.Path(__file__).resolve().parent.parent / "include" / "freebound"


def folder_of(header: str) -> str:
    return header.split("/")[0] if "/" in header else ""


def usable_from(folder: str) -> set[str]:
    return {folder}.union(*(usable_from(below) for below in RESTS_ON[folder]))


def includes(header: str) -> list[str]:
    return re.findall(r'^#include ["<](.*)[">]', (ROOT / header).read_text(encoding="utf-8"), re.MULTILINE)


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
    headers = {path.relative_to(ROOT).as_posix() for path in ROOT.rglob("*.hpp")}
    found = [f"{header} is not reached from quotes.hpp" for header in headers - reached_from("quotes.hpp", set())]
    for header in headers:
        if "platform/target.hpp" not in reached_from(header, set()):
            found.append(f"{header} must reach platform/target.hpp, which names the target")
        if opens_detail_directly(header):
            found.append(f"{header} must open the namespace detail within FREEBOUND_TARGET")
        if has_eigen_before_intrinsics(header):
            found.append(f"{header} must include platform/intrinsics.hpp before Eigen")
        usable = usable_from(folder_of(header))
        found += [f"{header} may not include {name}" for name in own_includes(header) if folder_of(name) not in usable]
    for header in reached_from("one_asset.hpp", set()):
        found += [f"{header} brings {name} into one_asset.hpp" for name in includes(header) if "Eigen" in name]
    return sorted(found)


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
