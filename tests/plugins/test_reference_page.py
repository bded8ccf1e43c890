import runpy

from tests.support import PROJECT


def test_the_reference_page_is_up_to_date():
    generator = runpy.run_path(str(PROJECT / "docs" / "generate_plugins.py"))
    current = generator["PAGE"].read_text(encoding="utf-8") == generator["render"]()
    assert current, "docs/plugins.md no longer matches the plugins; run `make docs` and commit the page"
