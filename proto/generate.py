"""Regenerates the gRPC code in agentd/wire, or with --check, fails if what is there is out of date."""

import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

PROTO = Path(__file__).resolve().parent
PROJECT = PROTO.parent


def generate(into: Path) -> None:
    scripts = Path(sysconfig.get_path("scripts"))
    plugins = [f"--plugin={scripts / f'protoc-gen-{name}'}" for name in ("mypy", "mypy_grpc")]
    outputs = [f"--{name}_out={into}" for name in ("python", "grpc_python")]
    stubs = [f"--{name}_out=quiet:{into}" for name in ("mypy", "mypy_grpc")]
    sources = sorted(str(path) for path in PROTO.rglob("*.proto"))
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTO}"]
    subprocess.run([*protoc, *plugins, *outputs, *stubs, *sources], check=True)


def stale_files() -> list[Path]:
    with tempfile.TemporaryDirectory() as folder:
        generate(Path(folder))
        fresh = {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*_pb2*")}
    kept = {path.relative_to(PROJECT): path.read_bytes() for path in PROJECT.glob("agentd/wire/*_pb2*")}
    return sorted(path for path in fresh.keys() | kept.keys() if fresh.get(path) != kept.get(path))


if __name__ == "__main__":
    if "--check" not in sys.argv:
        generate(PROJECT)
    elif stale := stale_files():
        sys.exit(f"out of date: {', '.join(map(str, stale))}; run `make proto`")
