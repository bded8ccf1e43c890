"""What `--out` reuses, replaces and leaves alone."""

import json
import shutil
from pathlib import Path

import networkx as nx
import pytest

from agentd import api
from agentd.study.sweep import release
from tests.sweeps.labs import WITH_MOODY

pytestmark = [
    pytest.mark.usefixtures("shared_pool", "no_figures"),
    pytest.mark.filterwarnings("ignore:the run is too short"),
]

SWEEP = {"lab": "link.yaml", "vary": ["traffic.load=0.3,0.5"], "settings": WITH_MOODY, "seeds": 1, "out": "out"}


def sweep(**changes):
    """The rows, and how many runs were reused."""
    seen = []
    return api.sweep(**SWEEP | changes, progress=seen.append), seen[-1].reused


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


def append(name, text):
    with Path(name).open("a") as file:
        file.write(text)


def test_more_seeds_fewer_seeds_and_a_moved_folder_reuse_the_finished_runs(folder):
    first, _ = sweep(seeds=2)
    assert sweep(seeds=3) == (sweep(seeds=3, out=None)[0], 4)
    assert sweep(seeds=2, force=True) == (first, 4)
    shutil.copytree(folder, folder / "moved", ignore=shutil.ignore_patterns("moved"))
    assert sweep(lab="moved/link.yaml", out="moved/out", seeds=3)[1] == 6


@pytest.mark.parametrize("damage", [lambda line: line[:-40], lambda line: b"\xff\0[]\n", lambda line: b'{"seed": 0}\n'])
def test_a_damaged_run_is_run_again(damage):
    rows, _ = sweep()
    whole, last = Path("out/runs.jsonl").read_bytes().splitlines(keepends=True)
    Path("out/runs.jsonl").write_bytes(whole + damage(last))
    assert sweep() == (rows, 1)
    assert sweep() == (rows, 2)


def test_a_failed_run_is_in_the_files_and_is_tried_again():
    for reused in (0, 1):
        with pytest.warns(api.AgentdWarning, match="mood=raises failed on seed 0"):
            assert sweep(vary=["plugins.admission.mood=raises,fine"])[1] == reused
    assert "out of <b>sorts</b>" in Path("out/runs.csv").read_text()
    page = Path("out/report.html").read_text()
    assert "out of &lt;b&gt;sorts" in page
    assert "moody.py&#34;, line" in page


def edit_manifest(change):
    manifest = json.loads(Path("out/agentd.json").read_text())
    change(manifest)
    Path("out/agentd.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda: {"vary": ["traffic.load=0.3,0.6"]}, "its --vary was different"),
        (lambda: {"settings": [*WITH_MOODY, "traffic.calls=99"]}, "its --set was different"),
        (lambda: {"seed": 9}, "its --seed was different"),
        (lambda: {"oracle": True}, "its --oracle was different"),
        (lambda: {"lab": "ring.yaml"}, "it is of another lab"),
        (lambda: append("link.yaml", "signalling: {max_crankbacks: 0}"), "link.yaml changed since"),
        (lambda: append("moody.py", "Moody.admit = lambda *_: False"), "moody.py changed since"),
        (lambda: edit_manifest(lambda found: found["made_by"].update(version="../up")), "agentd.json is damaged"),
        (lambda: append("out/agentd.json", "}"), "agentd.json is damaged"),
    ],
)
def test_a_different_sweep_replaces_nothing_without_force_and_reuses_nothing_with_it(change, reason):
    sweep()
    Path("out/notes.txt").write_text("mine")
    changes = change() or {}
    before = contents()
    with pytest.raises(api.InputError, match=f"--out: .*{reason}.*--force"):
        sweep(**changes)
    assert contents() == before
    assert sweep(**changes, force=True) == sweep(**changes, out=None)
    assert Path("out/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("force", [False, True])
def test_a_newer_format_is_refused_and_left_alone(force):
    sweep()
    Path("out/agentd.json").write_text('{"format": 2, "all else": "differs"}')
    before = contents()
    with pytest.raises(api.InputError, match=r"out is in format 2, from a newer agentd.*upgrade agentd"):
        sweep(force=force)
    assert contents() == before


def as_another_release(**made_by):
    """Its runs get a blocking that ours never have."""
    edit_manifest(lambda found: found.update(made_by=found["made_by"] | (made_by or {"version": "0.0.1"}), later=1))
    runs = [json.loads(line) for line in Path("out/runs.jsonl").read_text().splitlines()]
    lines = (json.dumps(run | {"result": run["result"] | {"blocking": 0.875}}) for run in runs)
    Path("out/runs.jsonl").write_text("\n".join(lines))


def reopen(warning, **changes):
    with pytest.warns(api.AgentdWarning, match=warning):
        return api.sweep(**SWEEP | changes)


@pytest.mark.parametrize(
    ("made_by", "named"), [({"version": "0.0.1"}, "agentd 0.0.1,"), ({"code": "0"}, "with other code,")]
)
def test_the_runs_of_another_release_are_read_and_never_added_to(made_by, named):
    sweep()
    as_another_release(**made_by)
    append("out/summary.csv", "my note")
    before = contents()
    assert [(row["blocking"], row["errors"]) for row in reopen(named)] == [(0.875, [])] * 2
    for row in reopen("lacks 2 of the 4", seeds=2):
        assert (row["blocking"], row["seeds"], [error["seed"] for error in row["errors"]]) == (0.875, 1, [1])
    assert contents() == before


def test_the_report_of_another_release_is_written_again_in_its_name_and_over_no_edits():
    sweep()
    as_another_release()
    runs = Path("out/runs.jsonl").read_bytes()
    for _ in range(2):
        Path("out/report.html").unlink()
        reopen("its report is written from them")
        assert "<dt>simulated by</dt><dd>agentd 0.0.1</dd>" in Path("out/report.html").read_text()
    assert Path("out/summary.csv").read_text().count("0.875") == 2
    assert (Path("out/runs.jsonl").read_bytes(), json.loads(Path("out/agentd.json").read_text())["later"]) == (runs, 1)
    Path("out/report.html").unlink()
    append("out/summary.csv", "my note")
    with pytest.raises(api.InputError, match=r"summary\.csv is yours"):
        sweep()
    Path("out/runs.jsonl").unlink()
    with pytest.raises(api.InputError, match=r"is from agentd 0\.0\.1, and holds none of these runs"):
        sweep()


def test_force_runs_afresh_and_keeps_the_runs_of_another_release_in_a_folder_that_opens():
    ours, _ = sweep()
    for aside in ("out/agentd-0.0.1", "out/agentd-0.0.1-2"):
        as_another_release()
        assert reopen(f"are kept in {aside},", force=True) == ours
        assert [row["blocking"] for row in reopen("are from agentd 0.0.1", out=aside)] == [0.875] * 2
        assert sweep() == (ours, 2)


def test_agentds_own_code_tells_releases_apart_and_not_sweeps(monkeypatch, tmp_path):
    sweep()
    files = json.loads(Path("out/agentd.json").read_text())["of"]["files"]
    assert [entry.split()[0] for entry in files] == ["link.yaml", "moody.py"]
    monkeypatch.setattr(release, "_roots", lambda: [tmp_path])
    before = release.this_release()
    append("moody.py", "# edited")
    assert release.this_release() != before


def test_a_simulation_of_another_release_is_not_overwritten(monkeypatch):
    monkeypatch.setattr("agentd.study.report.run_report.run_files", lambda *_: {"result.json": b"{}"})
    api.simulate("link.yaml", out="out")
    edit_manifest(lambda found: found["made_by"].update(version="0.0.1"))
    with pytest.raises(api.InputError, match=r"out is from agentd 0\.0\.1; .*--force"):
        api.simulate("link.yaml", out="out")


def test_an_imported_file_or_graph_is_part_of_what_a_sweep_is():
    small = {"vary": (), "settings": ["traffic.calls=20"]}
    Path("net.csv").write_text("from,to\nA,B\n")
    sweep(lab={"topology": {"import": "net.csv"}}, **small)
    append("net.csv", "B,C\n")
    with pytest.raises(api.InputError, match=r"net\.csv changed since"):
        sweep(lab={"topology": {"import": "net.csv"}}, **small)
    assert [sweep(lab=nx.path_graph("ABC"), **small, force=True)[1] for _ in range(2)] == [0, 1]
    with pytest.raises(api.InputError, match="it is of another lab"):
        sweep(lab=nx.path_graph("BAC"), **small)


@pytest.mark.parametrize("change", [lambda path: append(path, "signalling: {max_crankbacks: 0}"), Path.unlink])
def test_a_file_that_changes_during_the_sweep_stops_it_before_the_results_are_mixed(change):
    original = Path("link.yaml").read_text()
    with pytest.raises(api.AgentdError, match=r"link\.yaml changed during the sweep"):
        api.sweep(**SWEEP, progress=lambda now: now.done and change(Path("link.yaml")))
    Path("link.yaml").write_text(original)
    assert sweep()[1] == 1


@pytest.mark.parametrize("name", ["report.html", "runs.jsonl", "figures/blocking.svg", "agentd.json", "figures"])
def test_a_file_of_the_users_with_one_of_our_names_is_kept(name):
    Path("out", name).parent.mkdir(parents=True)
    Path("out", name).write_text("mine")
    with pytest.raises(api.InputError, match=f"--out: out/{name} is"):
        api.sweep(**SWEEP, progress=pytest.fail)
    assert contents() == {Path("out", name): b"mine"}


def test_what_the_user_edited_is_neither_overwritten_nor_cleared_away(monkeypatch):
    sweep()
    append("out/summary.csv", "my note")
    with pytest.raises(api.InputError, match=r"summary\.csv is yours, or has been edited"):
        sweep(seeds=2)
    monkeypatch.setattr("agentd.study.report.run_report.run_files", lambda *_: {"result.json": b"{}"})
    with pytest.raises(api.InputError, match="it is from `agentd sweep`"):
        api.simulate("link.yaml", out="out")
    api.simulate("link.yaml", out="out", force=True)
    assert {path.name for path in contents()} == {"agentd.json", "result.json", "summary.csv"}


def test_not_even_force_overwrites_a_file_of_the_lab_or_takes_a_file_for_a_folder():
    Path("runs.csv").symlink_to("link.yaml")
    with pytest.raises(api.InputError, match="one of the lab's own files"):
        sweep(out=".", force=True)
    for out, message in (("link.yaml", "is a file"), ("link.yaml/below", "cannot be written"), ("", "names no folder")):
        with pytest.raises(api.InputError, match=message):
            sweep(out=out, force=True)
