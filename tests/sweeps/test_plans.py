"""What `--vary` means, and what is refused before any run starts."""

import pytest

from agentd import api
from agentd.study.sweep.axes import read_axes
from agentd.study.sweep.plan import Plan


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("k=a, b", ("a", "b")),
        ("k={use: periodic, period: 60s},threshold", ("{use: periodic, period: 60s}", "threshold")),
        ("k=[1, [2, 3]],[{a: b, c: d}]", ("[1, [2, 3]]", "[{a: b, c: d}]")),
        ("""k="a, }",'b,c',it's""", ('"a, }"', "'b,c'", "it's")),
        ("k=a=b", ("a=b",)),
    ],
)
def test_values_part_at_commas_outside_brackets_and_quotes(text, values):
    assert read_axes([text]) == [("k", values)]


def test_python_values_mean_what_their_text_would():
    plan = Plan("ring.yaml", {"plugins.trigger": [{"use": "periodic", "period": "7s"}, None], "topology.flat": [True]})
    periodic, default = (plan.lab(point) for point in plan.points)
    assert periodic.selections["A.1"].choices["trigger"].options.period == 7_000_000
    assert default.selections["A.1"].written["trigger"] == {"use": "threshold"}
    assert default.topology.flat


def test_a_key_does_not_wipe_out_the_settings_beneath_it():
    vary = ["plugins.trigger.hold_down=2s,3s", "plugins.trigger=threshold,never"]
    for plan in (Plan("ring.yaml", vary), Plan("ring.yaml", vary[1:], settings=["plugins.trigger.hold_down=2s"])):
        written = [plan.lab(point).selections["A.1"].written["trigger"] for point in plan.points[:2]]
        assert written == [{"use": name, "hold_down": "2s"} for name in ("threshold", "never")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": ["plugins.pth=static"]}, r"--vary plugins.pth=static: .*did you mean 'path'"),
        ({"vary": ["plugins.path=static,widest"]}, r"--vary plugins.path=widest: .*'widest_shortest'"),
        ({"vary": ["timers.dead=4s,5"]}, r"--vary timers.dead=5: 5 has no unit"),
        (
            {"vary": ["plugins.trigger=threshold,never", "plugins.trigger.change=0.1,0.2"]},
            r"in the combination plugins.trigger=never, plugins.trigger.change=0.1",
        ),
        ({"vary": ["topology.links[0].endpoints=[A, B],[A, C]"]}, r"link.yaml:6: (?s:.*)combination .*\[A, C\]"),
        ({"vary": ["plugins.path"]}, "write KEY=A,B"),
        ({"vary": ["a..b=1"]}, r"^--vary 'a\.\.b=1': write KEY=VALUE"),
        ({"vary": ["plugins.path=static,"]}, "a value is missing"),
        ({"vary": ["plugins.path=static,static"]}, "'static' is there twice"),
        ({"vary": ["plugins.path=static", "plugins[path]=exact"]}, "varied twice"),
        ({"vary": ["plugins.path={use: static,exact"]}, "brackets or quotes"),
        ({"vary": {"plugins.path": "static"}}, "expected a list"),
        ({"vary": {"plugins.path": []}}, "a value is missing"),
        ({"vary": ["plugins.path=static"], "settings": ["plugins.path=exact"]}, "remove one of the two"),
        ({"vary": {"traffic.calls": range(1, 400), "traffic.warmup": range(400)}}, "798,000 runs"),
        ({"seeds": 0}, "--seeds: 0 is out of range"),
        ({"seeds": [1, 2]}, "--seeds: expected a whole number"),
        ({"seed": "a"}, "--seed: expected a whole number"),
        ({"jobs": 0}, "--jobs: 0 is out of range"),
        ({"jobs": 2, "scheduler": "127.0.0.1:1"}, "remove one of the two"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs_or_is_written(folder, arguments, message):
    with pytest.raises(api.InputError, match=message):
        api.sweep("link.yaml", **arguments, out="out", progress=pytest.fail)
    assert not (folder / "out").exists()


@pytest.mark.parametrize(
    ("key", "values", "settings", "changes"),
    [
        ("traffic.load", [0.2, 0.4], [], True),
        ("traffic.flows[0].holding", ["1s", "2s"], [], True),
        ("traffic.calls", [100, 200], [], True),
        ("topology.defaults.capacity", ["10Mbps", "20Mbps"], ["traffic.load=0.5"], True),
        ("topology.defaults.capacity", ["10Mbps", "20Mbps"], [], False),
        ("topology.flat", [False, True], [], False),
        ("signalling.max_crankbacks", [0, 4], [], False),
        ("signalling.max_crankbacks", [0, 4], ["traffic.flows=", "traffic.load=0.5"], False),
    ],
)
def test_a_row_is_compared_only_with_one_that_was_offered_the_same_calls(key, values, settings, changes):
    plan = Plan("ring.yaml", {key: values, "plugins.path": ["static", "exact"]}, settings=settings)
    assert plan.traffic_keys == [key] * changes
    assert plan.baseline(plan.points[3]) == plan.points[2 if changes else 0]


@pytest.mark.parametrize("traffic", ["{replay: calls.csv}", "{demands: {matrix: {A: {B: 5Mbps}}}}"])
def test_replayed_calls_and_demands_are_paired_too(traffic):
    api.simulate("link.yaml", calls="calls.csv")
    plan = Plan("link.yaml", ["plugins.path=static,exact"], settings=[f"traffic={traffic}"])
    assert plan.traffic_keys == []
    assert any("every seed replays the same calls" in warning for warning in plan.warnings) == ("replay" in traffic)


def test_a_warning_is_given_once_and_names_the_combination_unless_it_is_of_all():
    [some] = Plan("link.yaml", ["traffic.calls=500,20,30"]).warnings
    [every] = Plan("link.yaml", ["traffic.calls=20,30"]).warnings
    assert every.startswith("the run is too short")
    assert some == f"{every} (with traffic.calls=20)"
