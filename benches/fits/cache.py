"""Results that are slow to compute and do not depend on Trestle, kept as JSON files."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

Record = dict[str, Any]


def cached(path: Path, inputs: str, compute: Callable[[], Record]) -> Record:
    """The record at `path` if it was computed from the same inputs, and otherwise a new one."""
    digest = hashlib.sha256(inputs.encode()).hexdigest()
    if path.exists() and (stored := json.loads(path.read_text()))["digest"] == digest:
        return dict(stored["record"])
    record = compute()
    path.parent.mkdir(parents=True, exist_ok=True)
    # By a rename, so that an interrupted run leaves no half of a file.
    draft = path.with_suffix(".draft")
    draft.write_text(json.dumps({"digest": digest, "record": record}))
    draft.replace(path)
    return record
