import pytest

from tests.live.test_apply import MINE

AWKWARD = """
name: 'New $York "${HOME}": 1'
topology:
  links:
    - endpoints: [A.1, A.2]
    - {endpoints: [A.1, A.2], id: spare}
    - endpoints: [A.2, A-1]
    - endpoints: [A-1, 1.10]
    - endpoints: [1.10, n]
    - endpoints: [n, NO]
    - endpoints: [NO, prometheus]
    - endpoints: [prometheus, _.a_very_long_name_that_no_service_could_bear_in_full_or_near]
extra_plugins: [./my $plugin.py]
plugins: {admission: mine}
"""


@pytest.fixture
def awkward(tmp_path):
    """Names that other tools would refuse, misread or confuse."""
    (tmp_path / "my $plugin.py").write_text(MINE.format(starting="", answer=True))
    (tmp_path / "lab.yaml").write_text(AWKWARD)
    return tmp_path / "lab.yaml"
