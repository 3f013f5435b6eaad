"""A synthesised guitar, whose ideal shift is known."""

import numpy as np

RATE = 48_000
LEAD_IN = RATE // 10
NOTE_LENGTH = int(1.4 * RATE)
MUTED_AT = int(0.6 * RATE)

NOTES = [40, 45, 50, 55, 64, 76]
CHORDS = {
    "E5": [40, 47, 52],
    "E": [40, 47, 52, 56, 59, 64],
    "G": [43, 47, 50, 55, 59, 67],
    "Am7": [45, 52, 55, 60, 64],
    "Cmaj7": [48, 52, 55, 59, 64],
    "D": [50, 57, 62, 66],
}


def hertz(midi_note: float) -> float:
    return 440.0 * 2 ** ((midi_note - 69) / 12)


def pluck(
    notes: list[int], ratio: float = 1.0, seed: int = 0, length: int = NOTE_LENGTH
) -> tuple[np.ndarray, np.ndarray]:
    """Stiff strings strummed 8 ms apart over an interface's hiss, and their partials in Hz.

    The same seed at another `ratio` is the ideal shift.
    """
    rng = np.random.default_rng([seed, *notes])
    out, partials = rng.normal(0, 3e-5, length), []
    for string, note in enumerate(notes):
        start = LEAD_IN + string * RATE // 125 + rng.integers(200)
        t = np.arange(len(out) - start) / RATE
        fundamental = hertz(note + rng.uniform(-0.03, 0.03))
        pick, pickup = rng.uniform(0.11, 0.2), rng.uniform(0.07, 0.22)
        tone = np.zeros_like(t)
        for n in range(1, int(5500 / fundamental)):
            partial = n * fundamental * np.sqrt(1 + 3e-5 * n * n)
            partials.append(partial * ratio)
            level = np.sin(np.pi * n * pick) * np.sin(np.pi * n * pickup) / n
            level /= np.hypot(1, (partial / 3000) ** 2)
            tone += level * np.exp(-t * (0.7 + partial / 700)) * np.sin(2 * np.pi * partial * ratio * t)
        out[start:] += 0.12 * tone * np.minimum(t / 0.001, 1)
    return out, np.sort(partials)


def muted(notes: list[int]) -> np.ndarray:
    """A strum that a palm stops at `MUTED_AT`, with a time constant of 2 ms."""
    audio = pluck(notes)[0]
    audio[MUTED_AT:] *= np.exp(-np.arange(NOTE_LENGTH - MUTED_AT) / (0.002 * RATE))
    return audio


def gestures() -> list[np.ndarray]:
    """The hertz at each sample of a whole-tone bend in 0.2 s, a slide of five frets in 0.3 s, and
    6 Hz vibrato of 40 cents either way, from three notes."""
    time = np.arange(NOTE_LENGTH) / RATE
    bend, slide = (np.sin(np.pi / 2 * np.clip((time - 0.4) / length, 0, 1)) ** 2 for length in (0.2, 0.3))
    semitones = (2 * bend, 5 * slide, 0.4 * np.sin(2 * np.pi * 6 * time))
    return [hertz(note) * 2 ** (move / 12) for note in (50, 59, 69) for move in semitones]


def held(frequency: np.ndarray) -> np.ndarray:
    """Eight harmonics that follow a frequency."""
    phase = 2 * np.pi * np.cumsum(frequency) / RATE
    return np.sum([0.25 * np.sin(n * phase + n * n) / n for n in range(1, 9)], axis=0)


def phrase(steps: list[list[int]], step_s: float, ring_s: float) -> np.ndarray:
    """Notes or chords one after another, each ringing for a time and then damped."""
    step, ring = int(step_s * RATE), int(ring_s * RATE)
    audio = np.random.default_rng(0).normal(0, 3e-5, LEAD_IN + len(steps) * step + ring)
    damping = np.minimum(np.arange(ring, 0, -1) / (0.015 * RATE), 1)
    for index, notes in enumerate(steps):
        audio[LEAD_IN + index * step :][:ring] += pluck(notes, seed=index)[0][LEAD_IN:][:ring] * damping
    return audio


def playing() -> dict[str, np.ndarray]:
    power_chords = [[root, root + 7, root + 12] for root in (40, 40, 43, 40, 45, 40, 46, 45) * 2]
    arpeggio = [[note] for name in ("Am7", "Cmaj7", "G") for note in CHORDS[name]]
    lead = [[note] for note in (64, 62, 59, 57, 55, 57, 59, 62, 67, 69, 71, 69) * 2]
    return {
        "riff": phrase(power_chords, 0.25, 0.22),
        "chords": phrase(list(CHORDS.values()), 0.7, 0.7),
        "arpeggio": phrase(arpeggio, 0.22, 1.0),
        "lead": phrase(lead, 0.16, 0.16),
    }
