"""Where a non-compartmental analysis of a design would mislead."""

from collections.abc import Iterator, Sequence

from engine.exposure.pool_reading import MOST_EXTRAPOLATED, PoolReading
from poped_tui.formatting import percent
from sessions.english import listing
from sessions.faults import Key
from sessions.notices import Notice, NoticeKind

_LIMIT = Key("search", "nca_within_pct")
USUAL_TOLERANCE = 0.15  # without a limit of the user's own
_FEWEST_FOR_AN_ANALYSIS = 3  # with fewer samples than this nobody plans one


def _bias_text(what: str, bias: float) -> str:
    return f"{what} {percent(100 * abs(bias))} % too {'low' if bias < 0 else 'high'}"


def shortfall_text(reading: PoolReading, tolerance: float, groups: Sequence[str]) -> str:
    """Such as `In group oral, NCA would read Cmax 33 % too low.`"""
    lead = "NCA"
    if len(groups) > 1:
        lead = f"In {listing(groups[arm] for arm in reading.arms)}, NCA"
    if reading.auc_bias is None:
        return f"{lead} would have fewer than two samples above the LOQ."
    biases = {"AUC": reading.auc_bias, "Cmax": reading.cmax_bias or 0}
    misread = [_bias_text(what, bias) for what, bias in biases.items() if abs(bias) > tolerance]
    clauses = [f"read {listing(misread)}"] if misread else []
    if reading.extrapolated > MOST_EXTRAPOLATED:
        clauses.append(f"leave {percent(100 * reading.extrapolated)} % of the AUC to extrapolation")
    return f"{lead} would {'. It would '.join(clauses)}."


def poor_trapezoid_notices(
    readings: Sequence[PoolReading], groups: Sequence[str]
) -> Iterator[Notice]:
    for reading in readings:
        if reading.samples >= _FEWEST_FOR_AN_ANALYSIS and not reading.is_within(USUAL_TOLERANCE):
            shortfall = shortfall_text(reading, USUAL_TOLERANCE, groups)
            remedy = (" If you analyse by trapezoids, set ", _LIMIT, " and search.")
            yield Notice(NoticeKind.POOR_TRAPEZOIDS, (shortfall, *remedy))


def out_of_reach_notice(within_pct: float, enough_samples: int | None) -> Notice:
    lead = f"No design was found with NCA within {within_pct:g} %; this one comes closest. "
    if enough_samples:
        text = f"{lead}With {enough_samples} samples it can be done."
        return Notice(NoticeKind.TRAPEZOIDS_OUT_OF_REACH, text)
    remedy = "Offer earlier, later or more times, give a higher dose, or loosen "
    return Notice(NoticeKind.TRAPEZOIDS_OUT_OF_REACH, (lead, remedy, _LIMIT, "."))
