"""The wheel that is built from the sdist is whole. `make check-dist` goes further, with downloads."""

import subprocess
import sys
import zipfile

import pytest

from tests.manual.reader import layered_environment
from tests.releases.installs import use
from tests.support import PROJECT


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, PROJECT], check=True)
    (built,) = folder.glob("*.whl")
    return built


def test_it_has_every_file_of_the_packages_and_nothing_else(wheel):
    homes = {"agentd": "agentd", "plugins/agentd_plugins": "agentd_plugins", "deploy": "agentd/lab/deploy/files"}
    expected = {
        f"{home}/{path.relative_to(PROJECT / source)}"
        for source, home in homes.items()
        for path in (PROJECT / source).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {"agentd/py.typed", "agentd_plugins/py.typed"} <= expected
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.long
def test_it_works_outside_the_checkout(wheel, tmp_path):
    programs = layered_environment(tmp_path / "environment")
    install = ["-m", "pip", "install", "--no-index", "--no-deps", "--ignore-installed", wheel]
    subprocess.run([programs / "python", *install], check=True)
    use(programs, tmp_path, demo=False)
