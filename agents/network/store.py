"""The saved form of an agent: `agent.json`, and one `.npz` of float32 arrays that it names by checksum. No pickle."""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from agents.network.model import Model
from agents.network.scorer import JOB_FEATURES, OF_LIVE
from conwip_gym.support import write_atomically

# An agent is written in the lowest format that holds it, so that earlier releases read what they can: 1 has no
# Q-network, 3 has some, those of 4 do not compare states, and 5 is for the running line.
FORMAT = 5
MANIFEST = "agent.json"


def write_agent(folder: Path, model: Model, info: Mapping[str, Any]) -> None:
    """New weights go beside the old ones and the manifest switches over, so a kill leaves a whole agent."""
    buffer = io.BytesIO()
    np.savez(buffer, **model.named)  # type: ignore[arg-type]
    digest = hashlib.sha256(buffer.getvalue()).hexdigest()
    with_q_networks, without = 3 if model.compares_states else 4, FORMAT if model.scorer.features == OF_LIVE else 1
    versions = {"format": with_q_networks if model.q_networks else without, "features": model.scorer.features}
    manifest = json.dumps({**versions, "sha256": digest, "info": info}, indent=2)
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically(_weights_file(folder, digest), buffer.getvalue())
    write_atomically(folder / MANIFEST, f"{manifest}\n".encode())
    for old in set(folder.glob(_weights_file(folder, "?" * 12).name)) - {_weights_file(folder, digest)}:
        old.unlink()


def read_agent(path: Path) -> tuple[Model, dict[str, Any]]:
    folder = path.parent if path.name == MANIFEST else path
    if not (folder / MANIFEST).is_file():
        raise FileNotFoundError(f"no agent at {path}: expected a folder with {MANIFEST}")
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        format_version, features = manifest["format"], manifest["features"]
        if format_version in range(1, FORMAT + 1) and features in JOB_FEATURES:
            content = _weights_file(folder, manifest["sha256"]).read_bytes()
            if hashlib.sha256(content).hexdigest() != manifest["sha256"]:
                raise ValueError("the weights do not match their checksum")
            return Model.of(np.load(io.BytesIO(content), allow_pickle=False)), dict(manifest["info"])
    except KeyError as error:
        raise ValueError(f"the agent at {folder} is damaged: {MANIFEST} has no {error}") from None
    except (ValueError, TypeError, FileNotFoundError, zipfile.BadZipFile) as error:
        raise ValueError(f"the agent at {folder} is damaged: {error}") from None
    raise ValueError(
        f"the agent at {folder} has format version {format_version} and feature version {features}, but this release "
        f"reads up to {FORMAT} and {max(JOB_FEATURES)}; upgrade conwip-gym"
    )


def _weights_file(folder: Path, digest: str) -> Path:
    return folder / f"weights-{digest[:12]}.npz"
