"""What an agent tells of known calls: metrics, failures, health and reflection."""

import re
import subprocess
import time
from collections import UserString

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc
from pydantic import ConfigDict, SecretStr

from agentd.api.agents import TOPICS
from agentd.daemon.option_labels import options_label
from agentd.daemon.transport import CHANNEL_OPTIONS
from agentd.plugin.kinds import Plugin
from agentd.plugin.options import Bandwidth
from tests.live.agents import SQUARE, Agents
from tests.live.labs import ask
from tests.support import MBPS, PROJECT, require_program, run_agentd


@pytest.fixture(scope="module")
def square(tmp_path_factory):
    """No link ever advertises its load, so A's calls walk into the full link from B to D."""
    with Agents(tmp_path_factory.mktemp("square")) as agents:
        a, b, _, _ = agents.plan(SQUARE, plugins={"trigger": "never"}).start().values()
        assert b.client.setup("D", 7 * MBPS, call_id="filler").established
        detour = a.client.setup("D", 5 * MBPS, call_id="detour")
        assert (detour.path, detour.crankbacks, detour.delay) == (["A", "C", "D"], 1, 0.002)
        assert a.client.setup("D", 9 * MBPS, call_id="wide").cause == "bandwidth"
        assert a.client.setup("D", 11 * MBPS, call_id="huge").cause == "no_route"
        assert a.client.setup("Z", MBPS, call_id="lost").cause == "unreachable"
        yield agents


def test_promtool_accepts_a_scrape(square):
    require_program("promtool", "Debian's prometheus")
    done = subprocess.run(["promtool", "check", "metrics"], input=square["A"].scrape(), capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("node", "name", "labels", "value"),
    [
        ("A", "calls_total", {"outcome": "established"}, 1),
        ("A", "calls_total", {"outcome": "blocked"}, 3),
        ("C", "calls_total", {}, 0),
        ("A", "calls_blocked_total", {"cause": "bandwidth"}, 1),
        ("A", "calls_blocked_total", {"cause": "no_route"}, 1),
        ("A", "calls_blocked_total", {"cause": "unreachable"}, 1),
        ("A", "calls_blocked_total", {"cause": "timeout"}, 0),
        ("A", "call_bandwidth_bps_total", {"outcome": "blocked"}, 21 * MBPS),
        ("A", "calls_active", {"state": "established"}, 1),
        ("A", "setup_duration_seconds_count", {}, 1),
        ("A", "crankbacks_total", {}, 0),
        ("B", "crankbacks_total", {"kind": "normal"}, 2),
        ("B", "crankbacks_total", {"kind": "predicted"}, 0),
        ("A", "crankback_hops_total", {}, 2),
        ("B", "link_blocked_total", {"neighbor": "D"}, 2),
        ("B", "link_capacity_bps", {"neighbor": "D"}, 10 * MBPS),
        ("B", "link_reserved_bps", {"neighbor": "D"}, 7 * MBPS),
        ("B", "link_advertised_bps", {"neighbor": "D"}, 10 * MBPS),
        ("A", "link_reserved_bps", {"neighbor": "B"}, 0),
        ("A", "link_reserved_bps", {"neighbor": "C"}, 5 * MBPS),
        ("A", "adjacency_up", {}, 2),
        ("A", "database_adverts", {"kind": "node"}, 4),
        ("A", "signals_sent_total", {}, 3),
        ("A", "plugin_info", {"kind": "trigger", "plugin": "never"}, 1),
        ("A", "plugin_options_info", {"kind": "trigger", "plugin": "never", "options": ""}, 1),
        ("A", "link_info", {"neighbor": "B", "first": "A", "second": "B"}, 1),
        ("B", "link_info", {"neighbor": "A", "first": "A", "second": "B"}, 1),
        ("A", "plugin_errors_total", {}, 0),
    ],
)
def test_a_metric_has_its_value(square, node, name, labels, value):
    assert square[node].metric(name, **labels) == value


def test_the_start_time_is_unix_time(square):
    assert square["A"].metric("start_time_seconds") == pytest.approx(time.time(), abs=3600)


class Knobs(Plugin.Options):
    model_config = ConfigDict(arbitrary_types_allowed=True)

    largest: Bandwidth = MBPS
    strict: bool = False
    names: list[str] = []  # noqa: RUF012
    token: SecretStr | None = None


class WithNoSchema(Knobs):
    share: UserString | None = None


@pytest.mark.parametrize(
    ("options", "label"),
    [
        (Knobs(largest="1Mbps"), ""),
        (Knobs(largest="2Mbps", strict=True, names=["a"]), 'largest=2Mbps strict=true names=["a"]'),
        (Knobs(token="hunter2"), "token=**********"),
        (WithNoSchema(share=UserString("half")), "share=half"),
    ],
)
def test_options_are_labelled_as_a_file_has_them(options, label):
    assert options_label(options) == label


def test_long_options_are_cut_and_still_told_apart():
    one, other = (options_label(Knobs(names=["x" * 500, last])) for last in "ab")
    assert (len(one), len(other), one[:20]) == (100, 100, other[:20]) and one != other


def test_the_manual_lists_every_metric_with_its_type(square):
    exported = re.findall(r"^# TYPE (agentd_\w+) (\w+)$", square["A"].scrape(), re.MULTILINE)
    listed = re.findall(r"^\| `(agentd_\w+)` \| (\w+) \|", (PROJECT / "docs/metrics.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(exported) != []


def test_failures_give_the_link_the_cause_and_what_was_advertised(square):
    def failures(node):
        keys = ("kind", "id", "cause", "link", "advertised", "free")
        return [tuple(row[key] for key in keys) for row in ask("show", "failures", square[node].address)]

    assert failures("B")[0] == ("crankback", "detour", "bandwidth", "B > D", 10 * MBPS, 3 * MBPS)
    assert ("blocked", "wide", "bandwidth", "B > D", 10 * MBPS, None) in failures("A")
    table = run_agentd("show", "failures", square["B"].address).stdout
    assert re.search(r"crankback +detour +A +D +5Mbps +bandwidth +B > D +10Mbps +3Mbps", table)


@pytest.mark.parametrize("topic", TOPICS)
def test_every_topic_can_be_shown_to_people(square, topic):
    done = run_agentd("show", topic, square["A"].address)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.strip()


def test_health_and_reflection(square):
    ours = {"agentd.peer.v1.Peer", "agentd.control.v1.Control"}
    with grpc.insecure_channel(square["A"].address, CHANNEL_OPTIONS) as channel:
        for service in ("", *ours):
            reply = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=service))
            assert reply.status == health_pb2.HealthCheckResponse.SERVING
        question = reflection_pb2.ServerReflectionRequest
        questions = [question(list_services=""), *(question(file_containing_symbol=service) for service in ours)]
        listing, *files = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo(iter(questions))
    assert ours <= {service.name for service in listing.list_services_response.service}
    assert [bool(file.file_descriptor_response.file_descriptor_proto) for file in files] == [True, True]
