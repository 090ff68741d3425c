"""The folder of a training run: its settings, checkpoint, learning curve and best agent."""

import csv
import io
import json
import pickle
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import torch

from agents._settings import Settings
from agents.network import MANIFEST
from conwip_gym.support import check_format, exclusive, write_atomically

FORMAT = 1
_SETTINGS, _CHECKPOINT, _CURVE, BOARD = "settings.json", "checkpoint.pt", "progress.csv", "tensorboard"
_FREE_TO_CHANGE = ("steps", "time_limit", "device", "threads")


@contextmanager
def claim(folder: Path, settings: Settings, resume: bool, overwrite: bool) -> Iterator[dict[str, Any] | None]:
    """Hold the folder for this run. Yields the checkpoint to go on from, if there is one."""
    if resume and overwrite:
        raise ValueError("give resume or overwrite, not both")
    folder.mkdir(parents=True, exist_ok=True)
    with exclusive(folder / "run"):
        ours = [folder / name for name in (MANIFEST, _SETTINGS, _CHECKPOINT, _CURVE, BOARD) if (folder / name).exists()]
        if ours and not (resume or overwrite):
            raise FileExistsError(f"{folder} already holds a run; resume it (--resume) or replace it (--overwrite)")
        wanted = json.loads(json.dumps(asdict(settings)))
        checkpoint = _resume(folder, wanted) if ours and resume else None
        for path in ours if overwrite else ():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        write_atomically(
            folder / _SETTINGS, json.dumps({"format": FORMAT, "settings": wanted}, indent=2).encode() + b"\n"
        )
        yield checkpoint


def saved_settings(folder: Path) -> dict[str, Any]:
    path = folder / _SETTINGS
    if not path.is_file():
        raise FileNotFoundError(f"{folder} holds no run to resume: it has no {_SETTINGS}")
    try:
        saved = json.loads(path.read_bytes())
        version, settings = saved["format"], dict(saved["settings"])
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    check_format(path, version, FORMAT)
    return settings


def _resume(folder: Path, wanted: dict[str, Any]) -> dict[str, Any] | None:
    for name, value in saved_settings(folder).items():
        if name not in _FREE_TO_CHANGE and wanted.get(name) != value:
            raise ValueError(f"the run in {folder} has {name}={value}, so it cannot resume with {wanted.get(name)}")
    if not (folder / _CHECKPOINT).exists():
        if (folder / MANIFEST).exists():
            raise ValueError(f"{folder} holds an agent but no {_CHECKPOINT} to resume from")
        return None
    try:
        checkpoint = torch.load(folder / _CHECKPOINT, map_location="cpu", weights_only=True)
    except (RuntimeError, OSError, EOFError, KeyError, IndexError, ValueError, pickle.UnpicklingError):
        raise ValueError(
            f"{folder / _CHECKPOINT} is damaged, so the run cannot resume; its agent is unharmed"
        ) from None
    check_format(folder / _CHECKPOINT, checkpoint.get("format"), FORMAT)
    return checkpoint


def save_checkpoint(folder: Path, checkpoint: dict[str, Any]) -> None:
    buffer, text = io.BytesIO(), io.StringIO()
    torch.save({"format": FORMAT, **checkpoint}, buffer)
    write_atomically(folder / _CHECKPOINT, buffer.getvalue())
    writer = csv.DictWriter(text, list(checkpoint["curve"][0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(checkpoint["curve"])
    write_atomically(folder / _CURVE, text.getvalue().encode())
