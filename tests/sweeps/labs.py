"""Small labs, and a plugin that misbehaves on request."""

LINK = """\
topology:
  links: [{endpoints: [A, B], capacity: 5Mbps, delay: 1us}]
traffic:
  calls: 150
  warmup: 30
  flows: [{from: A, to: B, rate: 4/s, holding: 1s, bandwidth: 1Mbps}]
"""

RING = """\
topology:
  defaults: {capacity: 10Mbps, delay: [1ms, 5ms]}
  links: [{endpoints: [A.1, A.2]}, {endpoints: [A.2, B.1]}, {endpoints: [B.1, B.2]}, {endpoints: [B.2, A.1]}]
plugins:
  trigger: {use: threshold, hold_down: 1s}
traffic:
  calls: 150
  warmup: 30
  flows: [{from: any, to: any, rate: 25/s, holding: 1s, bandwidth: [1Mbps, 3Mbps]}]
"""

MOODY = '''\
import os
import signal
import threading
from pathlib import Path

from agentd.plugin import Admission, hookimpl


class Moody(Admission):
    """Admits all, unless its mood says otherwise. In the mood `gated`, it waits for ever where GATE is set."""

    class Options(Admission.Options):
        mood: str = "fine"

    def admit(self, offer):
        mood = self.options.mood
        if mood == "raises":
            raise RuntimeError("out of <b>sorts</b>")
        if mood == "prints":
            print("chatter")
        if mood == "gated" and "GATE" in os.environ:
            Path(os.environ["GATE"]).write_text(str(os.getpid()))
            threading.Event().wait()
        if mood == "dies_once" and not Path("died").exists():
            Path("died").touch()
            mood = "dies"
        if mood == "dies":
            os.kill(os.getpid(), signal.SIGKILL)
        return True


@hookimpl
def agentd_admission():
    return {"moody": Moody}
'''
WITH_MOODY = ["extra_plugins=[./moody.py]", "plugins.admission=moody"]


def flags(flag, values):
    return [word for value in values for word in (flag, value)]
