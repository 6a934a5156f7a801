"""Writing the demo's whole report as PDF and Word, once its estimates exist.

Given a folder, it leaves the two files there.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from fishproj.cli.store import open_store


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FISHPROJ_DATA_DIR"] = folder
        open_store()
        from apps.analyses.models import Analysis
        from apps.demo.build import ensure_demo
        from apps.jobs.queue import run_pending
        from apps.reports import issuing
        from apps.reports.models import Report

        ensure_demo()
        run_pending()
        report = Report.objects.get()
        report.first_year = report.last_year = None
        report.analyses = [str(one.id) for one in Analysis.objects.filter(automatic=False)]
        edition = issuing.issue(report, by=None)
        wall, cpu = time.perf_counter(), time.process_time()
        issuing.make_files(edition)
        print(f"{time.perf_counter() - wall:.1f} s, of which CPU {time.process_time() - cpu:.1f} s")
        edition.refresh_from_db()
        for kind in ("pdf", "docx") if sys.argv[1:] else ():
            Path(sys.argv[1], f"report.{kind}").write_bytes(getattr(edition, kind))


if __name__ == "__main__":
    main()
