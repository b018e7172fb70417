"""A folder of finished scenarios: one JSON file each, named after the scenario and the inputs that gave it."""

import hashlib
import json
import math
import re
from dataclasses import asdict, replace
from pathlib import Path

from ....core.errors import InputError
from ...common.files.outputs import require_writable, write_json
from ...common.files.paths import FilePath
from .outcome import Outcome

FORMAT, VERSION = "nicholson-scenario", 1


class StudyFolder:
    """A result for changed inputs gets a file of its own, so nothing saved is ever overwritten by different work."""

    def __init__(self, path: FilePath) -> None:
        self._folder = Path(path).expanduser()
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path} cannot be used as a folder: {error.strerror}") from None
        if not any(self._folder.glob("*.json")):  # finished work may be read from a folder that is read-only
            require_writable(self._folder / "base.json", (".json",))

    def _stem(self, name: str) -> str:
        digest = hashlib.sha256(name.encode("utf-8", "backslashreplace")).hexdigest()
        return f"{re.sub('[^A-Za-z0-9]+', '-', name).strip('-')[:40] or 'scenario'}.{digest[:8]}"

    def _path(self, name: str, fingerprint: str) -> Path:
        return self._folder / f"{self._stem(name)}.{fingerprint[:16]}.json"

    def has_other_versions(self, name: str, fingerprint: str) -> bool:
        return any(path != self._path(name, fingerprint) for path in self._folder.glob(f"{self._stem(name)}.*.json"))

    def load(self, name: str, fingerprint: str) -> Outcome | None:
        """The saved result, or None if it is missing or damaged and must be solved again."""
        path = self._path(name, fingerprint)
        try:
            saved = json.loads(path.read_text(encoding="utf-8"))
            if saved["format"] == FORMAT and saved["version"] > VERSION:
                raise InputError(f"{path} is in format version {saved['version']}, from a later nicholson; upgrade")
            outcome = Outcome(**saved["outcome"])
            times = [math.inf if time is None else float(time) for time in outcome.time]
            is_whole = saved["fingerprint"] == fingerprint and outcome.name == name and len(outcome.flow) == len(times)
            return replace(outcome, flow=list(map(float, outcome.flow)), time=times) if is_whole else None
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def save(self, outcome: Outcome, fingerprint: str) -> None:
        fields = {name: value for name, value in asdict(outcome).items() if name != "source"}
        saved = {"format": FORMAT, "version": VERSION, "fingerprint": fingerprint, "outcome": fields}
        write_json(self._path(outcome.name, fingerprint), saved)
