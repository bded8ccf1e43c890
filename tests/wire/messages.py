"""Random valid messages, and random damage to them."""

from dataclasses import dataclass
from random import Random

from google.protobuf.message import Message

from agentd.model.adverts import Advert, AdvertKey, NodeState, Summary, Version
from agentd.model.calls import Call
from agentd.model.dtl import Dtl, Step
from agentd.model.edges import BUNDLE, Edge, EdgeId, EdgeKind, leaving, link_id
from agentd.model.feedback import Load
from agentd.model.interior import Bypass, Interior, Spoke
from agentd.model.matches import Match
from agentd.model.messages import Block, Connect, Flood, Leader, Release, Resend, Setup
from agentd.model.qos import UNLIMITED, ZERO, Qos, StretchRule, bounds_of
from agentd.model.units import MAX_DURATION
from agentd.wire import peer_pb2 as pb
from agentd.wire.encode import CAUSES

INSIDE = ["A.a.1", "A.a.2", "A.b.1", "A.b.2"]
OUTSIDE = ["B.1", "B.2", "C"]
NAMES = INSIDE + OUTSIDE
GROUPS = ["A", "A.a", "A.b", "B"]


@dataclass
class Maker:
    random: Random

    def number(self, most=UNLIMITED):
        return self.random.choice([0, 1, most, self.random.randrange(most), self.random.randrange(min(most, 10_000))])

    def flag(self):
        return self.random.random() < 0.5

    def maybe(self, value):
        return value if self.flag() else None

    def some(self, make, least=0):
        return tuple(make() for _ in range(self.random.randint(least, 3)))

    def name(self):
        return self.random.choice(NAMES)

    def metrics(self):
        return tuple(self.number() for _ in ZERO)

    def qos(self):
        return Qos(self.number(), self.number(), self.metrics(), self.random.choice([0.0, self.random.uniform(1, 9)]))

    def edge_id(self):
        kind = self.random.choice(list(EdgeKind))
        label = self.random.choice(["0", "eth0/1", BUNDLE] if kind is EdgeKind.LINK else GROUPS)
        return EdgeId(kind, self.name(), "" if kind is EdgeKind.LAST_LEG else self.name(), label)

    def step(self):
        return Step(self.edge_id(), self.metrics(), *((self.metrics(), self.variance()) if self.flag() else ()))

    def variance(self):
        return tuple(self.random.uniform(0, 1e12) for _ in ZERO)

    def bounds(self):
        return bounds_of(*(self.maybe(self.number()) for _ in range(3)))

    def dtl(self, bounds):
        quota = tuple(None if bound is None else self.number() for bound in bounds)
        steps = self.some(self.step, 1)
        spending = (quota, self.metrics(), self.maybe(self.metrics()) or ()) if quota else ()
        return Dtl(self.random.choice(["", *GROUPS]), steps, self.random.randrange(len(steps)), *spending)

    def setup(self):
        visited = self.some(self.name, 1)
        call = Call("c-1", visited[0], self.name(), self.number() or 1, self.bounds(), self.flag(), self.flag())
        if self.random.random() < 0.3:
            call = call._replace(match=Match(self.random.choice(["tcp", "udp"]), self.number(65535) or 1, self.ip()))
        rest = self.metrics(), self.number(), self.number(10_000), self.number(), self.flag(), self.flag()
        asked = self.flag(), self.number()
        return Setup(self.number(2**64 - 1), call, self.some(lambda: self.dtl(call.bounds)), visited, *rest, *asked)

    def ip(self):
        return self.maybe("10.255.0.1") or ""

    def load(self):
        price, usual_price, hops = (self.number() or 1 for _ in range(3))
        return Load(self.number(), price, usual_price, self.number(MAX_DURATION) or 1, hops)

    def connect(self):
        return Connect(
            self.number(2**64 - 1),
            self.some(self.name, 1),
            self.metrics(),
            self.number(),
            self.some(self.load),
            self.ip(),
        )

    def release(self):
        cause, needs = self.random.choice(list(CAUSES)), self.some(lambda: Step(self.edge_id(), self.metrics()))
        block = Block(
            cause, self.edge_id(), self.flag(), needs, self.number(10_000), self.number(), self.flag(), self.flag()
        )._replace(detail=self.maybe("B: no room") or "")
        return Release(self.number(2**64 - 1), *((block, self.some(self.load)) if self.flag() else ()))

    def resend(self):
        return Resend()

    def leader(self):
        return Leader(self.name())

    def link(self, tail, vertex, head, labels):
        metrics = (*self.metrics()[:-1], 1)
        return Edge(
            link_id(tail, head, self.random.choice(labels)), vertex, head, self.number(), self.number(), metrics
        )

    def flood(self, key, body):
        version = Version(self.number(2**64 - 1), self.number())
        return Flood(Advert(key, version, body), self.number(MAX_DURATION), self.number() if key.port else 0)

    def far_leaders(self, links):
        return tuple(self.random.choice(["", "B.2"]) for _ in links)

    def node_advert(self):
        writer, *others = self.random.sample(NAMES, self.random.randint(1, 5))
        links = tuple(self.link(writer, writer, head, ["0", "1"]) for head in others)
        return self.flood(AdvertKey(writer), NodeState(self.number(2**32 - 1), links, self.far_leaders(links)))

    def summary(self):
        ports = tuple(sorted(self.random.sample(INSIDE, self.random.randint(2, 4))))
        links = tuple(self.link(port, leaving(port), self.random.choice(OUTSIDE), ["0", BUNDLE]) for port in ports)
        interior = Interior(
            self.qos(),
            tuple(Spoke(port, self.qos(), self.qos()) for port in ports if self.flag()),
            self.some(lambda: Bypass(*self.random.sample(ports, 2), self.qos())),
            *(("merged_star", self.random.randbytes(20)) if self.flag() else ("", b"")),
            self.maybe(StretchRule(tuple(self.random.uniform(0.1, 2) for _ in range(len(ZERO) + 1)), self.flag())),
        )
        rest = ports, interior, self.metrics(), self.variance(), self.number(2**31), self.number()
        body = Summary(self.number(2**32 - 1), links, self.far_leaders(links), *rest)
        return self.flood(AdvertKey(INSIDE[0], "A", self.random.choice(["", *ports])), body)

    def withdrawal(self):
        return self.flood(self.random.choice([self.node_advert, self.summary])().advert.key, None)


SORTS = ("setup", "connect", "release", "leader", "resend", "node_advert", "summary", "withdrawal")


def damage(data, random):
    return (_damage_bytes if random.random() < 0.3 else _damage_field)(data, random)


def _damage_bytes(data, random):
    at = random.randrange(len(data))
    return random.choice(
        [
            data[:at],
            data[:at] + data[at + 1 :],
            data[:at] + random.randbytes(1) + data[at:],
            data[:at] + bytes([data[at] ^ 1 << random.randrange(8)]) + data[at + 1 :],
            data[:at] + random.randbytes(1) + data[at + 1 :],
        ]
    )


def _damage_field(data, random):
    """Leaves valid protobuf, which gets much further than most damaged bytes."""
    batch = pb.Batch.FromString(data)
    part, field = random.choice(list(_fields(batch.messages[0])))
    value = getattr(part, field.name)
    if random.random() < 0.15 or isinstance(value, Message):
        part.ClearField(field.name)
    elif not field.is_repeated:
        setattr(part, field.name, _odd_value(field, random))
    elif value:
        at = random.randrange(len(value))
        if random.random() < 0.3:
            value.append(value[at])
        elif field.message_type or random.random() < 0.3:
            del value[at]
        else:
            value[at] = _odd_value(field, random)
    return batch.SerializeToString()


def _fields(message):
    yield from ((message, field) for field in message.DESCRIPTOR.fields)
    for field, value in message.ListFields():
        if field.message_type:
            for part in value if field.is_repeated else [value]:
                yield from _fields(part)


def _odd_value(field, random):
    choices = {
        field.CPPTYPE_STRING: [b"", random.randbytes(9)]
        if field.type == field.TYPE_BYTES
        else ["", "*", *NAMES, *GROUPS],
        field.CPPTYPE_BOOL: [False, True],
        field.CPPTYPE_DOUBLE: [0.0, -1.0, 1e-300, 1e308, float("inf"), float("nan")],
        field.CPPTYPE_UINT64: [0, 1, 2, 3, 10**6, UNLIMITED, 2**64 - 1],
        field.CPPTYPE_UINT32: [0, 1, 2, 2**32 - 1],
    }
    return random.choice(choices.get(field.cpp_type, [0, 1, 2, 3, 5, 99]))
