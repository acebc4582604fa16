"""The noise of a measurement, learnt from the measurement alone.

Noise throws one sample out and the next one back, so it makes successive differences point in
opposite directions: for white noise of variance R on x, E[Δx_k · Δx_{k-1}] = -R. A manoeuvre, even
a sharp corner, makes them agree or leaves one at zero. Exact reports therefore show no noise.
"""

_SAMPLES = 20  # the averaging length: enough to know the variance within a third


class Noise:
    """A running estimate of a vector's noise `variance`, summed over both axes."""

    __slots__ = ("_change", "_mean", "_negligible", "samples", "variance")

    def __init__(self, negligible: float) -> None:
        """A standard deviation below `negligible` is rounding, and counts as none."""
        self.variance = self._mean = 0.0
        self._negligible = negligible**2
        self._change: complex | None = None
        self.samples = 0

    def add(self, change: complex, scale: float = 1.0) -> None:
        """Take the next difference. `scale` turns a product of two into a variance."""
        before, self._change = self._change, change
        if before is not None:
            self.samples = count = self.samples + 1
            sample = -(change * before.conjugate()).real * scale
            mean = self._mean + (sample - self._mean) / (count if count < _SAMPLES else _SAMPLES)
            self._mean = mean if mean > 0 else 0.0
            self.variance = mean if mean > self._negligible else 0.0

    @property
    def known(self) -> bool:
        """Whether there are enough samples to rely on `variance`."""
        return self.samples >= _SAMPLES

    def interrupt(self) -> None:
        """Mark a gap, so that the next difference is not paired with the last."""
        self._change = None

    def fade(self) -> None:
        """Mark a long gap: like `interrupt`, and halve the estimate and the sample count."""
        self._change, self._mean, self.samples = None, self._mean / 2, self.samples // 2
        self.variance = self._mean if self._mean > self._negligible else 0.0
