"""The laptop's broker: Kombu's folder of messages, in which each appears whole or not at all."""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **_: Any) -> None:  # type: ignore[override]
        # Kombu writes under the final name, and a worker that takes the file while it is empty crashes.
        whole = Path(self.data_folder_out, f"{round(time.monotonic() * 1000)}_{uuid.uuid4()}.{queue}.msg")
        unfinished = whole.with_suffix(".part")
        unfinished.write_text(dumps(payload), encoding="utf-8")
        unfinished.replace(whole)


class Transport(filesystem.Transport):
    Channel = Channel
