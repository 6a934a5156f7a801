"""From Enter to a fish on the disk and a screen drawn for the next, with 2,000 simulated fish in the visit
and 20,000 known tags: on the keypad, then on the sheet. It needs Chromium and the test extras.

    python benchmarks/field_entry.py [SLOWDOWN]

SLOWDOWN throttles Chromium's processor by that factor, as for a cheap phone.
"""

import random
import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from datetime import date
from types import SimpleNamespace
from typing import NamedTuple

from field_world import simulated_project, technician
from playwright.sync_api import CDPSession, Page, expect, sync_playwright
from serving import serving

IN_VISIT, KNOWN_TAGS, ROUNDS = 2_000, 20_000, 100
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Ends when nothing is left to write, and the frame that shows the change has been drawn.
STOPWATCH = """() => {
    const pill = document.querySelector("#unsent");
    const stored = () => new Promise((resolve) => {
        const look = () => pill.hasAttribute("data-storing") || resolve(watcher.disconnect());
        const watcher = new MutationObserver(look);
        watcher.observe(pill, { attributes: true });
        look();
    });
    const drawn = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    addEventListener("keydown", ({ key, timeStamp }) => {
        if (key !== "Enter") return;
        window.lap = Promise.all([drawn(), stored()]).then(() => performance.now() - timeStamp);
    });
}"""


def code(number: int) -> str:
    return f"3D9.1C2D{number:06X}"


def stock(world: SimpleNamespace) -> str:
    """Last year's tagged fish, and today's open pass with every fourth fish tagged. Gives its id."""
    from apps.marks.models import Mark
    from apps.records import write
    from apps.rivers.models import Site
    from apps.surveys.models import Catch, Pass, Survey, Visit

    site = write.save(Site(section=world.section, name="Ford"), by=None)
    earlier = Survey(project=world.project, name="Last year", design="tagging", start_date=date(2023, 8, 1))
    for survey, count, step in ((write.save(earlier, by=None), KNOWN_TAGS, 1), (world.survey, IN_VISIT, 4)):
        visit = write.save(Visit(survey=survey, site=site, date=survey.start_date), by=None)
        fished = write.save(Pass(visit=visit, number=1, status="open"), by=None)
        fish = [Catch(fishing_pass=fished, species=world.trout, length_mm=60 + n % 90) for n in range(count)]
        write.create_many(fish, by=None)
        event = "given" if survey is earlier else "seen"
        tags = [
            Mark(catch=one, kind="pit", event=event, entered=code(n)) for n, one in enumerate(fish[::step])
        ]
        write.create_many(tags, by=None)
    return str(fished.id)


class Lap(NamedTuple):
    """In ms. The last two are the page's processor time, which other load on the machine leaves alone."""

    elapsed: float
    script: float
    all_work: float


def processor_ms(session: CDPSession) -> tuple[float, float]:
    metrics = {one["name"]: one["value"] for one in session.send("Performance.getMetrics")["metrics"]}
    return 1000 * metrics["ScriptDuration"], 1000 * metrics["TaskDuration"]


def lap(page: Page, session: CDPSession, text: str) -> Lap:
    page.keyboard.type(text, delay=5)
    before = processor_ms(session)
    page.keyboard.press("Enter", delay=5)
    elapsed = float(page.evaluate("() => window.lap"))
    after = processor_ms(session)
    return Lap(elapsed, after[0] - before[0], after[1] - before[1])


def measure(page: Page, survey: str, fished: str, slowdown: float) -> None:
    start = time.perf_counter()
    page.goto(f"/field/#/survey/{survey}")
    expect(page.get_by_text("Ready to work with no signal")).to_be_visible(timeout=120_000)
    print(f"taking the survey offline: {time.perf_counter() - start:.1f} s")
    page.context.set_offline(True)
    page.goto(f"/field/#/pass/{fished}")
    session = page.context.new_cdp_session(page)
    start = time.perf_counter()
    page.reload()
    expect(page.locator(".counts b")).to_have_text(str(IN_VISIT), timeout=60_000)
    print(f"reopening it with no signal: {time.perf_counter() - start:.1f} s")
    session.send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
    page.evaluate(STOPWATCH)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    laps: dict[str, list[Lap]] = defaultdict(list)
    for number in random.Random(1).sample(range(IN_VISIT, KNOWN_TAGS), ROUNDS):
        for name, text in (
            ("a fish", "120"),
            ("a known tag's history", code(number)),
            ("a tagged fish", "155"),
        ):
            laps[name].append(lap(page, session, text))
    expect(page.locator("#unsent strong")).to_have_text(f"{3 * ROUNDS} unsent")
    expect(page.locator(".recent li").first).to_contain_text(f"{code(number)} seen")

    page.set_viewport_size({"width": 1366, "height": 768})
    page.locator("#back").click()
    expect(page.get_by_label("Length (mm), next fish")).to_be_focused()
    laps["a fish on the sheet"] = [lap(page, session, "120") for _ in range(ROUNDS)]
    expect(page.locator("#unsent strong")).to_have_text(f"{4 * ROUNDS} unsent")
    for name, own in laps.items():
        times, script, all_work = zip(*own, strict=True)
        high = statistics.quantiles(times, n=20)[-1]
        print(
            f"{name}: median {statistics.median(times):.0f} ms, 95% {high:.0f} ms, most {max(times):.0f} ms;",
            f"script {statistics.median(script):.0f} ms of {statistics.median(all_work):.0f} ms of work",
        )


def main() -> None:
    with simulated_project() as world:
        from django.test import Client

        fished, client = stock(world), Client()
        client.force_login(technician(world))
        with (
            serving() as (address, _),
            sync_playwright() as playwright,
            tempfile.TemporaryDirectory() as profile,
        ):
            # A profile on the disk: without one, Chromium keeps IndexedDB in memory.
            context = playwright.chromium.launch_persistent_context(
                profile,
                executable_path=shutil.which("chromium"),
                args=QUIET,
                base_url=f"{address}/",
                viewport={"width": 360, "height": 640},
            )
            context.add_cookies(
                [{"name": "sessionid", "value": client.cookies["sessionid"].value, "url": address}]
            )
            measure(context.pages[0], str(world.survey.id), fished, float(sys.argv[1]) if sys.argv[1:] else 1)
            context.close()


if __name__ == "__main__":
    main()
