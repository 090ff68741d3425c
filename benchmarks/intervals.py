"""How the benchmarks print a mean with its 95% confidence interval."""


def interval_text(mean: float | None, low: float | None, high: float | None, style: str = "+.2f") -> str:
    """Such as `-0.55 (-0.64, -0.45)`. A sample that is too small for an interval gives the mean alone."""
    if mean is None:
        return "no values"
    return f"{mean:{style}}" if low is None else f"{mean:{style}} ({low:{style}}, {high:{style}})"
