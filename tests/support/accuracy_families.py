"""The families of benchmarks/accuracy.py, of which the tests run a slice."""

import pytest
from public_data import ROOT

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT / "benchmarks")
    from families.case import joined
    from families.catalogue import FAMILIES, case_of
    from families.general import well_scaled

__all__ = ["FAMILIES", "case_of", "joined", "well_scaled"]
