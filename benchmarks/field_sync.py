"""Many devices come into signal at once, each with a visit of 500 simulated fish, one in ten tagged.

    python benchmarks/field_sync.py [DEVICES]

They send as the field screen does: 50 entries at a time, again after a failure. It needs the test extras.
"""

import json
import random
import sys
import time
import urllib.request
import uuid
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from typing import Any

import psutil
from field_world import serving, simulated_project, technician

FISH, BATCH, PATIENCE_S, MOST_TRIES = 500, 50, 60, 20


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


def send(address: str, token: str, entries: list[dict[str, Any]]) -> int:
    """Gives the number of requests that failed."""
    headers, failures = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}, 0
    while entries and failures < MOST_TRIES:
        body = json.dumps({"entries": entries[:BATCH]}).encode()
        request = urllib.request.Request(f"{address}api/v1/field/sync/", body, headers)
        try:
            with urllib.request.urlopen(request, timeout=PATIENCE_S) as reply:
                assert {result["outcome"] for result in json.load(reply)["results"]} == {"stored"}
            entries = entries[BATCH:]
        except OSError:
            failures += 1
            time.sleep(1)
    return failures


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 50
    with simulated_project() as world:
        from apps.accounts.models import ApiToken
        from apps.surveys.models import Catch

        devices = [
            (ApiToken(user=technician(world), name="phone").issue(), queue(world, n)) for n in range(count)
        ]
        with serving() as (address, pid), ThreadPoolExecutor(count) as pool:
            server, start = psutil.Process(pid), time.perf_counter()
            idle = sum(server.cpu_times()[:2])
            failures = sum(pool.map(lambda device: send(address, *device), devices))
            seconds, cpu = time.perf_counter() - start, sum(server.cpu_times()[:2]) - idle
        records = sum(len(entries) for _, entries in devices)
        stored = Catch.objects.filter(project=world.project).count()
    print(f"{count} devices, {stored:,} of {count * FISH:,} fish stored, {failures} requests sent again")
    print(f"{seconds:.0f} s; the web server's CPU {cpu:.0f} s, or {1000 * cpu / records:.1f} ms a record")


if __name__ == "__main__":
    main()
