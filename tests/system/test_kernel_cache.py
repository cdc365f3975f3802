"""A kernel's cached machine code is renewed when a helper in another file changes."""

import subprocess
import sys

KERNELS = """
from tailbook._compiled import kernel
from vectors import constant

@kernel
def answer():
    return constant()

print(answer(), sum(answer.stats.cache_hits.values()))
"""
VECTORS = """
from tailbook._compiled import helper

@helper
def constant():
    return {}
"""


def test_an_edit_to_a_helper_is_noticed(tmp_path):
    def run(constant):
        (tmp_path / "vectors.py").write_text(VECTORS.format(constant), encoding="utf-8")
        command = [sys.executable, "-B", tmp_path / "kernels.py"]
        return subprocess.run(command, capture_output=True, check=True).stdout.split()

    (tmp_path / "kernels.py").write_text(KERNELS, encoding="utf-8")
    assert [run(1), run(1), run(2)] == [[b"1", b"0"], [b"1", b"1"], [b"2", b"0"]]
