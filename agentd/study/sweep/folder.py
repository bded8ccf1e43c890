"""The folder of `--out`. Its manifest says what it is of, and which files in it are ours."""

import fcntl
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from pydantic import BaseModel, ValidationError

from agentd.config.errors import AgentdError, InputError
from agentd.config.writing import replacing, unwritable
from agentd.study.sweep.identity import Identity, difference, digest

FORMAT = 1
MANIFEST = "agentd.json"
JOURNAL = "runs.jsonl"

_CURE = "choose another folder, or add --force to replace it"


class _Version(BaseModel):
    format: int


class _Manifest(_Version):
    of: Identity
    written: dict[str, list[str]] = {}
    """The digest of each file that we wrote; while one is being replaced, that of either content."""


class Folder:
    def __init__(self, path: Path, identity: Identity, names: Iterable[str], force: bool) -> None:
        self.path = path
        self._force = force
        self._manifest = _Manifest(format=FORMAT, of=identity)
        earlier, objection = self._earlier()
        if objection and not force:
            raise InputError(f"--out: {objection}; {_CURE}")
        self._manifest.written = earlier.written if earlier else {}
        is_sweep = identity["command"] == "sweep"
        was_sweep = earlier is not None and earlier.of.get("command") == "sweep"
        self._check([*names, JOURNAL] if is_sweep and not was_sweep else names)
        if objection or not earlier:  # the same sweep resumes even with --force, which may be left on a rerun
            if is_sweep or was_sweep:
                (path / JOURNAL).unlink(missing_ok=True)
            self.write({})
        self._save()

    def write(self, files: Mapping[str, bytes]) -> None:
        """These take the place of all that we wrote before. What the user has added or edited is not removed."""
        self._check(files)
        written = self._manifest.written
        for name in written.keys() - files.keys():
            if self._is_ours(name):
                (self.path / name).unlink()
        self._manifest.written = {name: [*written.get(name, ()), digest(content)] for name, content in files.items()}
        self._save()
        for name, content in files.items():
            (self.path / name).parent.mkdir(exist_ok=True)
            with replacing(self.path / name) as file:
                file.buffer.write(content)
        self._manifest.written = {name: known[-1:] for name, known in self._manifest.written.items()}
        self._save()

    def _earlier(self) -> tuple[_Manifest | None, str | None]:
        try:
            text = (self.path / MANIFEST).read_bytes()
            if (found := _Version.model_validate_json(text).format) != FORMAT:
                return None, f"{self.path} is in format {found}, and this agentd reads format {FORMAT}"
            earlier = _Manifest.model_validate_json(text)
        except FileNotFoundError:
            return None, None
        except (OSError, ValidationError):
            return None, f"{self.path / MANIFEST} is damaged, or is not agentd's"
        reason = difference(earlier.of, self._manifest.of)
        return earlier, reason and f"{self.path} holds different work ({reason})"

    def _check(self, names: Iterable[str]) -> None:
        for name in names:
            path = self.path / name
            if path.is_dir() or (path.parent.exists() and not path.parent.is_dir()):
                obstacle = path if path.is_dir() else path.parent
                raise InputError(f"--out: {obstacle} is in the way; move it, or choose another folder")
            if not self._force and os.path.lexists(path) and not self._is_ours(name):
                raise InputError(f"--out: {path} is yours, or has been edited; move it, {_CURE}")

    def _is_ours(self, name: str) -> bool:
        path = self.path / name
        inside = path.resolve().is_relative_to(self.path.resolve())
        return inside and path.is_file() and digest(path.read_bytes()) in self._manifest.written.get(name, ())

    def _save(self) -> None:
        with replacing(self.path / MANIFEST) as file:
            print(json.dumps(self._manifest.model_dump(), indent=2), file=file)


@contextmanager
def claim(
    out: str | os.PathLike[str], identity: Identity, names: Iterable[str], inputs: Iterable[Path], force: bool
) -> Iterator[Folder]:
    """Refuses now, before any work, if writing the files of `names` would lose something."""
    if not os.fspath(out):
        raise InputError("--out: it names no folder; give one, like results")
    path, names, inputs = Path(out), list(names), set(inputs)
    try:
        for name in (MANIFEST, JOURNAL, *names):
            if (path / name).resolve() in inputs:
                raise InputError(f"--out: {path / name} is one of the lab's own files; choose another folder")
        path.mkdir(parents=True, exist_ok=True)
        lock = os.open(path, os.O_RDONLY)
    except FileExistsError:
        raise InputError(f"--out: {path} is a file; give a folder's name") from None
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None
    try:
        with suppress(OSError):  # some network file systems have no locks
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise AgentdError(f"--out: another agentd is at work in {path}; wait for it to end") from None
        yield Folder(path, identity, names, force)
    finally:
        os.close(lock)
