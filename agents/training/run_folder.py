"""The folder of a training run: its settings, checkpoint, learning curve and best agent."""

import csv
import io
import json
import pickle
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import torch

from agents._lines import FIELDS
from agents._settings import Settings
from agents.network import MANIFEST
from agents.training.curve import learning_curve
from agents.training.inputs import Inputs
from conwip_gym.support import check_format, exclusive, write_atomically

# A run is written in the lowest format that holds it, so that earlier releases read what they can: 2 has `Inputs` of
# the user's, 3 has the later settings, or lines or a start with further fields, and 4 has today's Q-networks.
FORMAT = Q_FORMAT = 4
_LATER_SETTINGS = {name: getattr(Settings, name) for name in ("guide", "specialists", "objective", *FIELDS)}
_SETTINGS, CHECKPOINT, _CURVE, BOARD = "settings.json", "checkpoint.pt", "progress.csv", "tensorboard"
PICTURE = "learning-curve.png"
_FREE_TO_CHANGE = ("steps", "time_limit", "device", "threads")


class RunFolder:
    """Get one from `claim`."""

    def __init__(self, path: Path, settings: Settings, inputs: Inputs, resume: bool, overwrite: bool) -> None:
        self._inputs = inputs
        self.path, self._settings = path, json.loads(json.dumps(asdict(settings)))
        occupied = any((path / name).exists() for name in (MANIFEST, _SETTINGS, CHECKPOINT, _CURVE, BOARD))
        if occupied and not (resume or overwrite):
            raise FileExistsError(f"{path} already holds a run; resume it (--resume) or replace it (--overwrite)")
        self.checkpoint = _resume(path, self._settings) if occupied and resume else None  # The one to go on from.
        # A run that is to be replaced stays whole until the new one has an agent to put in its place.
        self._holds_old_run = occupied and overwrite
        if not self._holds_old_run:
            self._write_settings()

    def save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        if self._holds_old_run:
            (self.path / CHECKPOINT).unlink(missing_ok=True)
            (self.path / PICTURE).unlink(missing_ok=True)
            shutil.rmtree(self.path / BOARD, ignore_errors=True)
            self._write_settings()
            self._holds_old_run = False
        write_checkpoint(self.path, checkpoint)

    def save_picture(self, curve: list[dict[str, Any]]) -> None:
        write_atomically(self.path / PICTURE, learning_curve(curve))

    def _write_settings(self) -> None:
        names = self._inputs.save(self.path)
        head: dict[str, Any] = {"format": 2, "inputs": names} if names else {"format": 1}
        settings = {name: x for name, x in self._settings.items() if (name, x) not in _LATER_SETTINGS.items()}
        if settings.keys() & _LATER_SETTINGS.keys() or not self._inputs.are_plain(Settings(**settings)):
            head["format"] = 3
        if self._settings["guide"] or (self._inputs.start and self._inputs.start._model.q_networks):
            head["format"] = Q_FORMAT
        text = json.dumps({**head, "settings": settings}, indent=2)
        write_atomically(self.path / _SETTINGS, f"{text}\n".encode())


@contextmanager
def claim(path: Path, settings: Settings, inputs: Inputs, resume: bool, overwrite: bool) -> Iterator[RunFolder]:
    """Hold the folder for this run, so that no other process writes to it."""
    path.mkdir(parents=True, exist_ok=True)
    with exclusive(path / "run"):
        yield RunFolder(path, settings, inputs, resume, overwrite)


def what_to_run(folder: Path, given: dict[str, Any], inputs: Inputs, resume: bool) -> tuple[Settings, Inputs]:
    """For a resumed run, what is saved under what is given. A new budget replaces both of the old limits."""
    if resume and (given or inputs.given) and not any((folder / name).exists() for name in (_SETTINGS, MANIFEST)):
        warnings.warn(f"{folder} holds no run to resume, so a new run begins there", stacklevel=4)
        resume = False
    if not resume:
        return inputs.settings(given), inputs
    saved, names = _saved_settings(folder)
    if "steps" in given or "time_limit" in given:
        saved |= {"steps": None, "time_limit": None}
    return Settings(**saved | given), inputs.resumed_from(folder, names)


def _saved_settings(folder: Path) -> tuple[dict[str, Any], list[str]]:
    """With the names of the saved inputs."""
    path = folder / _SETTINGS
    if not path.is_file():
        raise FileNotFoundError(f"{folder} holds no run to resume: it has no {_SETTINGS}")
    try:
        saved = json.loads(path.read_bytes())
        version, settings = saved["format"], dict(saved["settings"])
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    check_format(path, version, FORMAT)
    return _LATER_SETTINGS | settings, saved.get("inputs", [])


def _resume(folder: Path, wanted: dict[str, Any]) -> dict[str, Any] | None:
    for name, value in _saved_settings(folder)[0].items():
        if name not in _FREE_TO_CHANGE and wanted.get(name) != value:
            raise ValueError(f"the run in {folder} has {name}={value}, so it cannot resume with {wanted.get(name)}")
    if not (folder / CHECKPOINT).exists():
        if (folder / MANIFEST).exists():
            raise ValueError(f"{folder} holds an agent but no {CHECKPOINT} to resume from")
        return None
    return read_checkpoint(folder, FORMAT)


def read_checkpoint(folder: Path, newest_format: int) -> dict[str, Any]:
    try:
        checkpoint = torch.load(folder / CHECKPOINT, map_location="cpu", weights_only=True)
    except (RuntimeError, OSError, EOFError, KeyError, IndexError, ValueError, pickle.UnpicklingError):
        raise ValueError(f"{folder / CHECKPOINT} is damaged, so the run cannot resume; its agent is unharmed") from None
    check_format(folder / CHECKPOINT, checkpoint.get("format"), newest_format)
    return checkpoint


def write_checkpoint(folder: Path, checkpoint: dict[str, Any]) -> None:
    """With its curve as a table beside it."""
    buffer, text = io.BytesIO(), io.StringIO()
    torch.save(checkpoint, buffer)
    write_atomically(folder / CHECKPOINT, buffer.getvalue())
    writer = csv.DictWriter(text, list(checkpoint["curve"][0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(checkpoint["curve"])
    write_atomically(folder / _CURVE, text.getvalue().encode("utf-8"))
