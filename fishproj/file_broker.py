"""The laptop's broker: Kombu's folder of messages, in which each appears whole or not at all."""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):  # type: ignore[misc]
    def _put(self, queue: str, payload: Any, **_: Any) -> None:
        # Kombu writes under the final name, and a worker that takes the file while it is empty crashes.
        message = Path(self.data_folder_out, f"{round(time.monotonic() * 1000)}_{uuid.uuid4()}.{queue}.msg")
        unfinished = message.with_suffix(".part")
        unfinished.write_text(dumps(payload), encoding="utf-8")
        unfinished.replace(message)


class Transport(filesystem.Transport):  # type: ignore[misc]
    Channel = Channel
