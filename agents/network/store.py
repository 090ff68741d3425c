"""The saved form of an agent: `agent.json`, and one `.npz` of float32 arrays that it names by checksum. No pickle."""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from agents.network.v1 import weight_shapes
from conwip_gym.features import FEATURE_VERSION
from conwip_gym.support import Array, write_atomically

FORMAT = 1
MANIFEST = "agent.json"


def checked_weights(weights: Mapping[str, Any]) -> dict[str, Array]:
    """Float32 copies, if they make a network; kernels trust these shapes."""
    arrays = {name: np.array(value, np.float32) for name, value in weights.items()}
    hidden = arrays["context.bias"].size if "context.bias" in arrays else 0
    if not hidden or hidden % 16 or {name: a.shape for name, a in arrays.items()} != weight_shapes(hidden):
        raise ValueError("the weights do not have the names and shapes of the network")
    for name, array in arrays.items():
        if not (np.abs(array) < 1e4).all():  # Also keeps every activation finite.
            raise ValueError(f"the weights {name} are not finite, or far out of range")
    return arrays


def write(folder: Path, weights: Mapping[str, Array], info: Mapping[str, Any]) -> None:
    """New weights go beside the old ones and the manifest switches over, so a kill leaves a whole agent."""
    buffer = io.BytesIO()
    np.savez(buffer, **weights)  # type: ignore[arg-type]
    digest = hashlib.sha256(buffer.getvalue()).hexdigest()
    manifest = json.dumps({"format": FORMAT, "features": FEATURE_VERSION, "sha256": digest, "info": info}, indent=2)
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically(_weights_file(folder, digest), buffer.getvalue())
    write_atomically(folder / MANIFEST, f"{manifest}\n".encode())
    for old in set(folder.glob(_weights_file(folder, "?" * 12).name)) - {_weights_file(folder, digest)}:
        old.unlink()


def read(path: Path) -> tuple[dict[str, Array], dict[str, Any]]:
    folder = path.parent if path.name == MANIFEST else path
    if not (folder / MANIFEST).is_file():
        raise FileNotFoundError(f"no agent at {path}: expected a folder with {MANIFEST}")
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        versions = manifest["format"], manifest["features"]
        if versions == (FORMAT, FEATURE_VERSION):
            content = _weights_file(folder, manifest["sha256"]).read_bytes()
            if hashlib.sha256(content).hexdigest() != manifest["sha256"]:
                raise ValueError("the weights do not match their checksum")
            return checked_weights(np.load(io.BytesIO(content), allow_pickle=False)), dict(manifest["info"])
    except KeyError as error:
        raise ValueError(f"the agent at {folder} is damaged: {MANIFEST} has no {error}") from None
    except (ValueError, TypeError, FileNotFoundError, zipfile.BadZipFile) as error:
        raise ValueError(f"the agent at {folder} is damaged: {error}") from None
    raise ValueError(
        f"the agent at {folder} has format version {versions[0]} and feature version {versions[1]}, but this release "
        f"reads {FORMAT} and {FEATURE_VERSION}; upgrade conwip-gym"
    )


def _weights_file(folder: Path, digest: str) -> Path:
    return folder / f"weights-{digest[:12]}.npz"
