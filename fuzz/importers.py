"""Fuzzes the readers of topologies, demands and calls: any input must give a lab or an InputError.

pip install atheris
python -m fuzz.importers [SAMPLE ...] [-max_total_time=300]

A SAMPLE is a file's name in tests/importers/samples; by default all take turns.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory


def read_or_refuse(path: Path, data: bytes, whole_lab: bool = True) -> bool:
    """Reads the data in the role of the sample that has the path's name. False if it is refused."""
    from agentd.config.errors import InputError
    from tests.importers.reading import lab_of, read_alone

    path.write_bytes(data)
    try:
        read_alone(path)
        if whole_lab:
            lab_of(path, *(["topology.groups=file"] if len(data) % 3 == 0 else [])).warnings()
    except InputError:
        return False
    return True


def main() -> None:
    import atheris

    with atheris.instrument_imports(include=["agentd.network", "agentd.config.yaml_text"]):
        from tests.importers.reading import NAMES, SAMPLES

    names = [word for word in sys.argv[1:] if word in NAMES] or NAMES
    with TemporaryDirectory() as scratch:
        corpus = Path(scratch, "corpus")
        corpus.mkdir()
        for index, name in enumerate(names):
            (corpus / name).write_bytes(bytes([index]) + (SAMPLES / name).read_bytes())

        def try_one(data: bytes) -> None:
            # Making a lab of what was read takes ten times as long as reading it.
            if data:
                read_or_refuse(Path(scratch, names[data[0] % len(names)]), data[1:], whole_lab=sum(data) % 16 == 0)

        atheris.Setup([sys.argv[0], str(corpus), *(word for word in sys.argv[1:] if word not in NAMES)], try_one)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
