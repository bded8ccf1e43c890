"""What every command loads before it knows its work."""

import subprocess
import sys


def test_the_parser_loads_no_heavy_library():
    code = "import sys, agentd.cli.commands; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in loaded
    assert {"grpc", "pydantic", "networkx", "numpy"}.isdisjoint(loaded)
