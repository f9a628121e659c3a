"""How far to trust the tone tracker over the ladder."""

from __future__ import annotations

from streamks._core import sizes
from streamks._core.blend import weights
from streamks._core.blend.tone import Tone
from streamks._core.blend.weights import Mixer
from streamks._core.state.archive import Archive

WARM_UP = 30.0  # readings before the ladder's estimates can seed a tone
SHARPNESS = 0.48  # as for the ladder's weights
TO_LADDER = 0.0007  # the weight that flows back to the ladder on each reading...
TO_TONE = 0.003  # ...and to the tone, times how much it has been used...
LEAST_HABIT = 0.12  # ...plus this, to give it a first chance
HABIT_MEMORY = 1000.0  # readings
HANDICAP = 0.001  # per reading: in a tie the ladder wins, as it copes better with a change
SLACK = 0.01  # log-likelihood per reading that the tone may lose unpunished while it locks on
GIVE_UP = 10.0  # the log-likelihood deficit at which it is reseeded


class ToneWeight:
    """Runs a tone tracker against the ladder, and reseeds it whenever it falls well behind.

    Attributes
    ----------
    weight
        The tone's share of the estimate.
    """

    def __init__(self) -> None:
        self.tone = Tone()
        self.weight = self.habit = self.deficit = 0.0

    def can_play(self, step: float) -> bool:
        return self.tone.count >= WARM_UP and self.tone.can_turn(step)

    def play(self, mixer: Mixer) -> bool:
        """Score the reading that `mixer` has just learned from. False asks for a `reseed`."""
        scale, pace = 1.0 / mixer.variance, mixer.pace
        own = scale * mixer.errors[sizes.FITS + 1] * mixer.errors[sizes.FITS + 1]
        rival = scale * mixer.errors[sizes.FITS] * mixer.errors[sizes.FITS]
        deficit = self.deficit + 0.5 * (own - rival) - SLACK
        if not deficit < GIVE_UP:  # true of NaN too, should the filter ever diverge
            return False
        self.deficit = max(deficit, 0.0)
        tone = self.weight + TO_TONE * (self.habit + LEAST_HABIT) * min(pace, 1.0)
        tone *= (1.0 - HANDICAP) * weights.likelihood(SHARPNESS * own, 1.0)
        ladder = (1.0 - self.weight + TO_LADDER) * weights.likelihood(SHARPNESS * rival, 1.0)
        tone *= 1.0 + mixer.leak * mixer.gain * mixer.gain
        ladder *= 1.0 + mixer.leak * self.tone.gain * self.tone.gain
        self.weight = tone / (tone + ladder)
        self.habit += (self.weight - self.habit) / HABIT_MEMORY
        return True

    def reseed(self, value: float, slope: float, ese: float, spacing: float) -> None:
        """Start the tone again from the ladder's estimate."""
        self.tone.seed(value, slope, ese, spacing)
        self.weight = self.deficit = 0.0

    def reset(self) -> None:
        self.tone.count = self.weight = self.habit = 0.0

    def sync(self, archive: Archive) -> None:
        self.tone.sync(archive)
        if not archive.section("tone_weight", 1):
            return
        self.weight, self.habit = archive.number(self.weight), archive.number(self.habit)
        self.deficit = archive.number(self.deficit)
