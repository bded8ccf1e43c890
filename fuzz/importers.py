"""Fuzzes the readers of topologies, demands and calls: any input must give a network or an InputError.

pip install atheris
python -m fuzz.importers PARSER CPU_SECONDS [FOLDER to keep the corpus in] [libFuzzer's options]
"""

import os
import shutil
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

PARSERS = {
    "gml": ["zoo.gml"],
    "xml": ["zoo.graphml", "plain.graphml", "sndlib.xml"],
    "sndlib": ["sndlib.txt"],
    "containerlab": ["wiring.clab.yml"],
    "rocketfuel": ["latencies.intra", "routers.cch"],
    "repetita": ["small.graph", "small.0000.demands"],
    "brite": ["two-systems.brite"],
    "pyntm": ["pyntm.csv"],
    "json": ["node-link.json"],
    "links": ["links.csv"],
    "traffic": ["demands.csv", "matrix.csv", "calls.csv"],
}
"""Each with its seeds, in tests/importers/samples."""
SNIFFED = 16
"""One input in this many has its format told by its content, which costs more than most parsers do."""


def main() -> None:
    import atheris

    if len(sys.argv) < 3 or sys.argv[1] not in PARSERS:
        sys.exit(f"{__doc__}\nA PARSER is one of {', '.join(PARSERS)}.")
    with atheris.instrument_imports(include=["agentd.network.importers"]):
        from agentd.config.errors import InputError
        from agentd.network.importers.formats.detection import reader_for
        from agentd.network.importers.records import Source
        from tests.importers.reading import SAMPLES, read_alone

    names, budget = PARSERS[sys.argv[1]], float(sys.argv[2])
    readers = [reader_for(Source.read(SAMPLES / name)) for name in names]
    with TemporaryDirectory() as corpus:
        for index, name in enumerate(names):
            Path(corpus, name).write_bytes(bytes([index]) + (SAMPLES / name).read_bytes())
        paths = [Path(corpus, "absent", name) for name in names]
        started, inputs = time.process_time(), count()

        def try_one(data: bytes) -> None:
            # libFuzzer's own limit is in wall time, which says little on a busy machine.
            if (tried := next(inputs)) % 256 == 0 and (spent := time.process_time() - started) >= budget:
                print(f"{sys.argv[1]}: {tried} inputs in {spent:.0f} CPU seconds", flush=True)
                shutil.rmtree(corpus)
                os._exit(0)
            at = int.from_bytes(data[:1]) % len(names)
            with suppress(InputError):
                source = Source(paths[at], data[1:].decode(errors="replace"))
                read_alone(source, readers[at] if sum(data) % SNIFFED else None)

        atheris.Setup([sys.argv[0], "-max_len=2000", *sys.argv[3:], corpus], try_one)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
