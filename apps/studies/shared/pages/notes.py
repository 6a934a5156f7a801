"""Which of a run's notes a dashboard shows first."""

# Notes that a biologist answers in the survey's frame.
FRAME_NOTES = frozenset({"no-frame", "hand-picked", "frame-too-small", "part-of-section"})
# Notes that change what a figure means, and so stand above the results.
LEADING_NOTES = frozenset(
    FRAME_NOTES
    | {"site-size-missing", "other-design", "no-stratum"}
    | {"cancelled", "leave-out", "first-pass", "passes-left-out", "no-completed-pass", "repeat-visit"}
    | {"marking-run", "marks-not-used", "not-calibrated", "marks-across-gears", "later-passes-differ"}
    | {"part-covered", "nets-breached", "unlike-measured"}
    | {"single-passes-only", "calibration", "calibration-warning", "no-curve", "no-lengths"}
    | {"modelled-temperatures", "other-year", "above-loggers", "part-of-brood", "not-fitted", "no-ages"}
    | {"below-calibration", "habitat-left-out", "other-temperatures"}
    | {"fished-once", "occasions-by-day", "foreign-marks", "not-marked", "marks-left-out", "length-limits"}
    | {"earlier-exclusions", "classes-joined", "transects", "override-not-applied", "inferred-zero"}
)
