"""What can be wrong with the catches of a pool or of one of its sites, in words for the biologist."""

from bisect import bisect_left

import numpy as np
from scipy.special import ndtri

from fishproj.estimators.core import Findings, Floats, Group, Obstacle
from fishproj.estimators.core.first_pass import TELLING_CATCH
from fishproj.estimators.core.hypothesis import chi_square_tail
from fishproj.estimators.core.wording import listed
from fishproj.estimators.passes._catches import what_is_known
from fishproj.estimators.passes._later_passes import log_chances
from fishproj.estimators.passes._pool import LOGIT_RANGE, Pool

# With fewer fish than this, a site's catch that does not fall is not worth a word.
_NOTABLE_CATCH = 10
_RISE_LEVEL, _FIT_LEVEL, _LEAST_EXPECTED = 0.025, 0.01, 5
_LOW_CAPTURE = 0.25
_STEPS, _ZOOM_NODES, _ZOOMS = 2**24, 81, 4
# So many marked fish will hardly all escape.
_NOTABLE_RELEASE = 10


def rising_sites(pool: Pool) -> list[Obstacle | None]:
    """For each site, an obstacle if its catch rises by more than chance would give among so many sites.

    If the catch is level, a fish is as likely to be caught on any of the k passes, so the escapes D have the
    mean T(k − 1)/2 and the variance T(k² − 1)/12. The test is one-sided, with Bonferroni's correction.
    """
    excess_escapes = -pool.decline / 2
    se = np.sqrt(pool.total * (pool.passes**2 - 1) / 12)
    critical_z = -ndtri(_RISE_LEVEL / len(se))
    rises = (pool.total >= TELLING_CATCH) & (excess_escapes > critical_z * se)
    message = (
        "{} This site has no estimate, and nor has any total that holds it. Check the order of the passes; "
        "then exclude the site, or count its first pass only."
    )
    return [
        Obstacle("no-depletion", message.format(what_is_known(counts))) if rising else None
        for counts, rising in zip(pool.counts, rises, strict=True)
    ]


def no_calibration(pool: Pool) -> Obstacle | None:
    if not pool.informative_catch and not pool.released:
        return Obstacle(
            "no-calibration",
            "No fish were caught at a site with two or more passes, so nothing shows how many were "
            "missed. Fish some sites three times, or share capture probability with similar water.",
        )
    return None


def no_depletion(pool: Pool) -> Obstacle | None:
    """Recaptures show capture probability even where the catch does not fall."""
    if pool.decline.sum() <= 0 and pool.informative_catch >= TELLING_CATCH and not pool.recaptured:
        known = (
            what_is_known(pool.counts[0])
            if len(pool.counts) == 1
            else "Taken together, the catches did not fall from pass to pass."
        )
        return Obstacle(
            "no-depletion",
            f"{known} There is no estimate. Check the order of the passes, and that the stop nets held.",
        )
    return None


def warn_of_pool(found: Findings, group: Group, pool: Pool, capture: float) -> None:
    if pool.decline.sum() <= 0 and not pool.recaptured:
        message = (
            "Few fish were caught and the catches did not fall, so the estimate rests mostly on what "
            "capture probability usually is. Treat it as rough."
        )
        found.warn("poor-depletion", group, message)
    if capture < _LOW_CAPTURE:
        message = (
            f"A pass caught only about {capture:.0%} of the fish, so the estimate is less sure than its "
            "interval suggests. Fish more passes, or check it with marked fish."
        )
        found.warn("low-capture-probability", group, message)


def warn_of_class(found: Findings, group: Group, pool: Pool) -> None:
    """For a class that has an estimate only because others share with it."""
    if no_depletion(pool):
        message = (
            "The catch of this class did not fall, so its estimate leans on the other classes. If it is "
            "much harder to catch than they are, the estimate is too low."
        )
        found.warn("poor-depletion", group, message)


def warn_of_site(found: Findings, group: Group, pool: Pool, site: int, ratio: float | None) -> None:
    """`ratio` is that of later passes, unless they are taken as constant."""
    counts, falls = pool.counts[site], pool.decline[site] > 0
    if len(counts) > 1 and not falls and pool.total[site] >= _NOTABLE_CATCH:
        message = (
            f"The catch did not fall ({listed(counts)}), so this site's estimate leans on the other "
            "sites and on what capture probability usually is. Check its passes."
        )
        found.warn("poor-depletion", group, message)
    if len(counts) > 2 and falls and _fits_badly(pool, site, ratio):
        message = (
            f"The catches ({listed(counts)}) did not fall at a steady rate, so the estimate may be off. "
            "Check whether effort or conditions changed between passes."
        )
        found.warn("lack-of-fit", group, message)
    marks = pool.site_marks[site]
    if marks.released >= _NOTABLE_RELEASE and not marks.recaptured:
        message = (
            f"None of the {marks.released:,.0f} marked fish was caught again. If they left the site, or "
            "their marks were overlooked, the estimates are too high."
        )
        found.warn("no-recaptures", group, message)


def _fits_badly(pool: Pool, site: int, ratio: float | None) -> bool:
    """Pearson's test of a falling catch against the site's own best capture probability."""
    counts, total, escapes = np.array(pool.counts[site]), pool.total[site], pool.escapes[site]
    if total < _LEAST_EXPECTED * len(counts) or not escapes:
        return False
    shares = _constant_shares(len(counts), total, escapes) if ratio is None else _shares_at(counts, ratio)
    expected = total * shares / shares.sum()
    chi_square = ((counts - expected) ** 2 / expected).sum()
    return bool(
        expected.min() >= _LEAST_EXPECTED and chi_square_tail(chi_square, len(counts) - 2) < _FIT_LEVEL
    )


def _shares_at(counts: Floats, ratio: float) -> Floats:
    """The shares of the catch by pass that fit best at this later-pass ratio."""
    start, end = LOGIT_RANGE
    for _ in range(_ZOOMS):
        logits, step = np.linspace(start, end, _ZOOM_NODES, retstep=True)
        log_first_caught, log_free = log_chances(logits, ratio, len(counts))
        log_shares = log_first_caught - np.log(-np.expm1(log_free[-1]))
        best = (counts @ log_shares).argmax()
        start, end = logits[best] - step, logits[best] + step
    return np.asarray(np.exp(log_shares[:, best]))


def _constant_shares(passes: int, total: float, escapes: float) -> Floats:
    earlier = np.arange(passes)
    surplus = (total * earlier - escapes).tolist()

    def expected_surplus(step: int) -> float:
        return float(sum([amount * (step / _STEPS) ** power for power, amount in enumerate(surplus)]))

    # The best chance of escape is the one at which fish are expected to escape as often as these did.
    return np.asarray((bisect_left(range(_STEPS), 0.0, key=expected_surplus) / _STEPS) ** earlier)
