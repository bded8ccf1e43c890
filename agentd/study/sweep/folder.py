"""The folder of `--out`. Its manifest says what it is of, which release made it, and which files in it are ours."""

import fcntl
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from agentd.config.errors import AgentdError, InputError, warn
from agentd.config.writing import replacing, unwritable
from agentd.study.sweep.identity import Identity, difference, digest
from agentd.study.sweep.release import Release, this_release

FORMAT = 1
"""Raise it only if an earlier agentd would misread the folder, and go on reading those of tests/releases."""
MANIFEST = "agentd.json"
JOURNAL = "runs.jsonl"

_CURE = "choose another folder, or add --force to replace it"


class _Format(BaseModel):
    format: int = Field(ge=1)


class _Manifest(_Format, extra="allow"):
    """Keys that a later release has added are kept."""

    made_by: Release
    of: Identity
    written: dict[str, list[str]] = {}
    """The digest of each file that we wrote; while one is being replaced, that of either content."""

    def save_in(self, folder: Path) -> None:
        with replacing(folder / MANIFEST) as file:
            print(json.dumps(self.model_dump(), indent=2), file=file)


class Folder:
    def __init__(self, path: Path, identity: Identity, names: Iterable[str], force: bool, may_reopen: bool) -> None:
        self.path = path
        self._force = force
        self._manifest = _Manifest(format=FORMAT, made_by=this_release(), of=identity)
        self.is_reopened = False
        """It holds this very work, but as another release did it. The caller may read that, and must add no runs."""
        earlier, objection = self._earlier()
        outdated = None
        if earlier and not objection and earlier.made_by != self.made_by:
            if may_reopen and not force:
                self._manifest, self.is_reopened = earlier, True
                return
            outdated, objection = earlier, f"{path} is from {earlier.made_by}"
        if objection and not force:
            raise InputError(f"--out: {objection}; {_CURE}")
        self._manifest.written = earlier.written if earlier else {}
        is_sweep = identity["command"] == "sweep"
        was_sweep = earlier is not None and earlier.of.get("command") == "sweep"
        self._check([*names, JOURNAL] if is_sweep and not was_sweep else names)
        if outdated and was_sweep:
            self._set_aside(outdated)
        if objection or not earlier:  # the same sweep resumes even with --force, which may be left on a rerun
            if is_sweep or was_sweep:
                (path / JOURNAL).unlink(missing_ok=True)
            self.write({})
        self._manifest.save_in(path)

    @property
    def made_by(self) -> Release:
        return self._manifest.made_by

    def read(self, name: str) -> bytes | None:
        """If it is as agentd wrote it."""
        return (self.path / name).read_bytes() if self._is_ours(name) else None

    def write(self, files: Mapping[str, bytes]) -> None:
        """These take the place of all that we wrote before. What the user has added or edited is not removed."""
        self._check(files)
        written = self._manifest.written
        for name in written.keys() - files.keys():
            if self._is_ours(name):
                (self.path / name).unlink()
        self._manifest.written = {name: [*written.get(name, ()), digest(content)] for name, content in files.items()}
        self._manifest.save_in(self.path)
        for name, content in files.items():
            (self.path / name).parent.mkdir(exist_ok=True)
            with replacing(self.path / name) as file:
                file.buffer.write(content)
        self._manifest.written = {name: known[-1:] for name, known in self._manifest.written.items()}
        self._manifest.save_in(self.path)

    def _earlier(self) -> tuple[_Manifest | None, str | None]:
        try:
            text = (self.path / MANIFEST).read_bytes()
            if (found := _Format.model_validate_json(text).format) > FORMAT:
                # Not even --force replaces it, since we cannot tell which of its files are agentd's.
                raise InputError(
                    f"--out: {self.path} is in format {found}, from a newer agentd, and this one reads up to "
                    f"format {FORMAT}; upgrade agentd, or choose another folder"
                )
            earlier = _Manifest.model_validate_json(text)
        except FileNotFoundError:
            return None, None
        except (OSError, ValidationError):
            return None, f"{self.path / MANIFEST} is damaged, or is not agentd's"
        reason = difference(earlier.of, self._manifest.of)
        return earlier, reason and f"{self.path} holds different work ({reason})"

    def _set_aside(self, earlier: _Manifest) -> None:
        """This release cannot make those runs again, so they become a sweep's folder inside this one."""
        if not (self.path / JOURNAL).exists():
            return
        name = f"agentd-{earlier.made_by.version}"
        names = chain([name], (f"{name}-{number}" for number in count(2)))
        aside = next(self.path / free for free in names if not os.path.lexists(self.path / free))
        aside.mkdir()
        earlier.model_copy(update={"written": {}}).save_in(aside)
        (self.path / JOURNAL).rename(aside / JOURNAL)
        warn(f"the runs of {earlier.made_by} are kept in {aside}, which opens with --out")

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


@contextmanager
def claim(
    out: str | os.PathLike[str],
    identity: Identity,
    names: Iterable[str],
    inputs: Iterable[Path],
    force: bool,
    may_reopen: bool = False,
) -> Iterator[Folder]:
    """Refuses now, before any work, if writing the files of `names` would lose something.

    The work of another release is refused too, unless the caller `may_reopen` it, and heeds `is_reopened`.
    """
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
        yield Folder(path, identity, names, force, may_reopen)
    finally:
        os.close(lock)
