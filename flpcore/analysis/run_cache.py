"""The command line's finished runs, in the user's cache folder, so that an interrupted sweep resumes."""

import json
import secrets
import time
from contextlib import suppress

import platformdirs

from flpcore import __version__
from flpcore.analysis.tasks import Outcome
from flpcore.plan import Plan
from flpcore.projects.values import Decoder, Encoder, json_bytes

_KEPT_SECONDS = 30 * 24 * 3600


class RunCache:
    """A file that cannot be read or written only means that its run is done again."""

    def __init__(self) -> None:
        self._folder = platformdirs.user_cache_path("facility-planner", False) / "runs"
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            for file in self._folder.iterdir():
                if file.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    file.unlink()

    def recall(self, key: str) -> Outcome | None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            document = json.loads((self._folder / f"{key}.json").read_bytes())
            plan = Decoder(lambda name: document["members"][name].encode()).decode(document["plan"])
            if document["version"] == __version__ and isinstance(plan, Plan):
                return Outcome(plan)
        return None

    def keep(self, key: str, outcome: Outcome) -> None:
        if not outcome.is_answer:
            return
        encoder = Encoder()
        plan = encoder.encode(outcome.plan)
        members = {name: content.decode() for name, content in encoder.members.items()}
        unfinished = self._folder / f"{secrets.token_hex(8)}.saving"
        with suppress(OSError):
            unfinished.write_bytes(json_bytes({"version": __version__, "plan": plan, "members": members}))
            unfinished.replace(self._folder / f"{key}.json")
