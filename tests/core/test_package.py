"""What `import mpdit` alone gives."""

import subprocess
import sys


def test_a_package_is_loaded_on_first_use(tmp_path):
    script = """
import sys, mpdit
assert "mpdit.solver" not in sys.modules and not hasattr(mpdit, "simplex")
assert mpdit.solver.solve(mpdit.Problem([1])).status == "optimal"
assert mpdit.tables.read_table
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
