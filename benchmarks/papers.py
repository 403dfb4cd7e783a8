"""Rebuilds the tables of the three papers beside their own figures, as Markdown.

python benchmarks/papers.py [SECTION ...]
"""

import argparse

from reproduction import forms, iterations, land_use, orderings

SECTIONS = {
    "fill": orderings.alpo_fill,
    "alpo": iterations.alpo,
    "dual": forms.primal_against_dual,
    "quasicentral": iterations.quasicentral,
    "simplex": land_use.against_simplex,
    "dropping": land_use.shrinking_problem,
    "claims": land_use.start_and_bounds,
    "orderings": orderings.what_fill_repays,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; default: all")
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := [name for name in chosen if name not in SECTIONS]:
        parser.error(f"{unknown[0]!r} is no section; there are {', '.join(SECTIONS)}")
    try:
        for name in chosen:
            for paragraph in SECTIONS[name]():
                print(paragraph, end="\n\n", flush=True)
    except LookupError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
