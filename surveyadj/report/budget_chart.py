"""The bars of a budget. The workbench draws them too, and must not load the engine for that."""

import numpy as np

from surveyadj.document.charts.chart import Bars, Chart, Labels

MOST_BARS = 12


def share_chart(shares: list[tuple[str, float]], most: int = MOST_BARS) -> Chart:
    """Variances, largest first, as bars of their share of the sum."""
    if len(shares) > most:
        shares = [*shares[: most - 1], ("all others", sum(share for _, share in shares[most - 1 :]))]
    variances = np.array([share for _, share in shares])
    percents, position = 100 * variances / (variances.sum() or 1.0), -np.arange(len(shares), dtype=float)
    marks = [
        Bars(position[:1], percents[:1], horizontal=True, colour="second"),
        Bars(position[1:], percents[1:], horizontal=True),
        Labels(percents.clip(0), position, [f"{share:.1f} %" for share in percents], "right", colour="ink"),
    ]
    return Chart(
        marks,
        "Share of the variance [%]",
        y_ticks=[(-number, name) for number, (name, _) in enumerate(shares)],
        x_range=(min(0.0, percents.min(initial=0)), max(100.0, percents.max(initial=0)) + 15),
        y_range=(0.4 - max(len(shares), 3), 0.6),
    )
