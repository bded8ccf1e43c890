"""`--set`, in all its forms."""

import pytest

from tests.files.labs import FULL, LINE, read, refusal


def trigger(lab, node="A.1"):
    return dict(lab.selections[node].written["trigger"])


@pytest.mark.parametrize(
    ("settings", "written"),
    [
        (["plugins.trigger.change=0.2"], {"use": "threshold", "change": "0.2", "hold_down": "5s"}),
        (["plugins.trigger=never"], {"use": "never"}),
        (["plugins.trigger=never", "plugins.trigger.hold_down=1s"], {"use": "never", "hold_down": "1s"}),
        (["plugins.trigger={use: never, hold_down: 2s}"], {"use": "never", "hold_down": "2s"}),
        (["plugins.trigger.hold_down="], {"use": "threshold", "change": "0.5"}),
        (["plugins=", "plugins.trigger.change=0.2"], {"use": "threshold", "change": "0.2"}),
        (["nodes[A.1].plugins.trigger=never"], {"use": "never"}),
        (["nodes.A.plugins.trigger=never"], {"use": "never"}),
    ],
)
def test_of_a_plugin(tmp_path, settings, written):
    assert trigger(read(tmp_path, FULL, *settings)) == written


def test_of_items_and_ranges(tmp_path):
    lab = read(tmp_path, FULL, "traffic.flows[1].bandwidth=[1Mbps, 2Mbps]", "topology.links.1.reverse.cost=9")
    assert lab.traffic.flows[1].bandwidth == (1_000_000, 2_000_000)
    assert (lab.topology.links[1].forward.metrics[2], lab.topology.links[1].reverse.metrics[2]) == (1, 9)


def test_of_a_generator_given_by_name(tmp_path):
    assert len(read(tmp_path, "topology: {generate: grid}", "topology.generate.rows=5").topology.nodes) == 15


def test_one_way_to_end_the_run_replaces_the_files(tmp_path):
    assert read(tmp_path, FULL, "traffic.duration=2s").traffic[1:3] == (None, 2_000_000)
    assert read(tmp_path, LINE + "traffic: {duration: 2s}", "traffic.calls=7").traffic[1:3] == (7, None)
    assert "keep one" in refusal(read, tmp_path, FULL, "traffic.duration=2s", "traffic.calls=7")


@pytest.mark.parametrize(
    ("setting", "cure"),
    [
        ("plugins.path", "KEY=VALUE"),
        ("a..b=1", "KEY=VALUE"),
        ("trafic.calls=1", "did you mean 'traffic'"),
        ("trafic=", "did you mean 'traffic'"),
        ("plugins.trigger.change=x", "a number"),
        ("plugins.trigger.change=-1", "from 0 to 100"),
        ("plugins.trigger={use: never", "brackets"),
        ("topology.links[2].delay=1ms", "from [0] to [1]"),
        ("topology.links[-1].delay=1ms", "from [0] to [1]"),
        ("topology.links[0].delay=1", "like 1ms"),
        ("topology.links[0].delay=1,5ms", "use a point"),
        ("events[0].at=1s", "it is empty"),
        ("nodes.A.1.priority=3", "nodes[A.1].priority"),
        ("nodes[W].priority=3", "no node or group 'W'"),
        ("name=#1", "quotes"),
    ],
)
def test_a_mistake_names_its_flag(tmp_path, setting, cure):
    message = refusal(read, tmp_path, LINE, "traffic.calls=5", setting)
    assert message.startswith("--set ") and setting in message and cure in message


def test_the_blame_falls_on_what_gave_the_value(tmp_path):
    assert refusal(read, tmp_path, LINE, "traffic.calls=5", "traffic={calls: x}").startswith("--set traffic={")
    assert "lab.yaml:5: traffic.warmup" in refusal(read, tmp_path, LINE + "traffic: {warmup: x}", "traffic.calls=5")
