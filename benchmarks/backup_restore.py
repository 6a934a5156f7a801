"""Time and memory of `fishproj backup` and `fishproj restore`, for a simulated agency's records.

    python benchmarks/backup_restore.py [FISH ...]

It fills a scratch SQLite store, backs it up, and restores that into another. If DATABASE_URL is set, it also
restores into that database, replacing all that it holds, and backs it up. Start-up is included.
It needs Linux or macOS, for the child's use of CPU and memory.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def measure(label: str, environment: dict[str, str], *arguments: str | Path) -> None:
    started = time.perf_counter()
    command = [sys.executable, "-m", "fishproj", *arguments]
    child = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    wall, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"  {label:<24} {wall:6.1f} s wall, {cpu:6.1f} s CPU, {megabytes:4.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fish", nargs="*", type=int, default=[100_000, 1_000_000])
    laptop = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    for fish in parser.parse_args().fish:
        with tempfile.TemporaryDirectory() as folder:
            first, second = (laptop | {"FISHPROJ_DATA_DIR": f"{folder}/{name}"} for name in ("a", "b"))
            fill = [sys.executable, Path(__file__).with_name("agency.py"), str(fish), "--no-estimates"]
            subprocess.run(fill, env=first, check=True)
            backup = Path(folder, "backup.zip")
            measure("backup of SQLite", first, "backup", backup)
            sizes = (path.stat().st_size / 1e6 for path in (Path(folder, "a/fishproj.sqlite3"), backup))
            print("  The store holds {:,.0f} MB, and the backup {:,.0f} MB.".format(*sizes))
            measure("restore into SQLite", second, "restore", backup)
            if url := os.environ.get("DATABASE_URL"):
                server = second | {"DATABASE_URL": url}
                measure("restore into PostgreSQL", server, "restore", backup, "--replace")
                measure("backup of PostgreSQL", server, "backup", backup)


if __name__ == "__main__":
    main()
