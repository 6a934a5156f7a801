"""Many devices come into signal at once, each with a visit of 500 simulated fish, one in ten tagged.

    python benchmarks/field_sync.py [DEVICES]

They send as the field screen does: 50 entries at a time, again after a failure. Each sends its first batch
twice, as if the reply was lost. Three people read the dashboard and lists meanwhile.
"""

import random
import sys
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from threading import Event
from types import SimpleNamespace
from typing import Any

import numpy as np
from field_world import simulated_project, technician
from serving import Browser, serving

FISH, BATCH, MOST_TRIES = 500, 50, 20
READERS, READERS_PAUSE_S = 3, 0.5


def queue(world: SimpleNamespace, device: int) -> list[dict[str, Any]]:
    entries: list[dict[str, Any]] = []

    def add(label: str, **values: Any) -> str:
        steps = [{"id": str(uuid.uuid4()), "action": "save", "values": values}]
        about = {"format": 1, "type": label, "id": str(uuid.uuid4()), "project": str(world.project.id)}
        entries.append({**about, "version": 0, "steps": steps})
        return str(about["id"])

    site = add("rivers.site", section=str(world.section.id), name=f"Site {device}", length_m=100)
    visit = add("surveys.visit", survey=str(world.survey.id), site=site, date="2024-08-01")
    passes = [add("surveys.pass", visit=visit, number=number) for number in (1, 2, 3)]
    caught_in = random.Random(device).choices(passes, (9, 3, 1), k=FISH)
    trout = str(world.trout.id)
    fish = [add("surveys.catch", fishing_pass=one, species=trout, length_mm=110) for one in caught_in]
    for number, one in enumerate(fish[::10]):
        add("marks.mark", catch=one, kind="pit", event="given", entered=f"3D9.1C{device:04X}{number:04X}")
    return entries


def send(device: Browser, entries: list[dict[str, Any]]) -> int:
    """Gives the number of requests that failed."""
    batches, failures = [entries[start : start + BATCH] for start in (0, *range(0, len(entries), BATCH))], 0
    while batches and failures < MOST_TRIES:
        try:
            results = device.api("field/sync/", {"entries": batches[0]}, "POST")["results"]
        except OSError:
            failures += 1
            time.sleep(1)
        else:
            assert {result["outcome"] for result in results} == {"stored"}
            del batches[0]
    return failures


def read(reader: Browser, paths: list[str], done: Event) -> list[float]:
    """The seconds that each read took. One that fails ends the benchmark."""
    seconds = []
    for path in cycle(paths):
        if done.wait(READERS_PAUSE_S):
            break
        start = time.perf_counter()
        reader.get(path)
        seconds.append(time.perf_counter() - start)
    return seconds


def main() -> None:
    count, done = int(sys.argv[1]) if sys.argv[1:] else 50, Event()
    with simulated_project() as world, serving() as server, ThreadPoolExecutor(count + READERS) as pool:
        from apps.surveys.models import Catch

        survey, queues = world.survey.id, [queue(world, number) for number in range(count)]
        paths = [f"/surveys/{survey}/", f"/surveys/{survey}/visits/", f"/api/v1/catches/?survey={survey}"]
        devices = [Browser(server, technician(world)) for _ in range(count + READERS)]
        readers = [pool.submit(read, reader, paths, done) for reader in devices[count:]]
        start = time.perf_counter()
        try:
            failures = sum(pool.map(send, devices[:count], queues))
        finally:
            seconds = time.perf_counter() - start
            done.set()
        reads = [1000 * one for reader in readers for one in reader.result()]
        stored = sorted(map(str, Catch.objects.filter(project=world.project).values_list("id", flat=True)))
    sent = sorted(entry["id"] for entries in queues for entry in entries if entry["type"] == "surveys.catch")
    assert stored == sent, f"{len(stored):,} stored of {len(sent):,}"
    print(
        f"{count} devices, {len(sent):,} fish each stored once: {seconds:.0f} s, {failures} failed requests"
    )
    median, most = np.percentile(reads, [50, 95])
    print(f"{len(reads)} reads meanwhile: median {median:.0f} ms, 95% within {most:.0f} ms")


if __name__ == "__main__":
    main()
