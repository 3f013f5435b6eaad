"""Guitar parts played from single notes, so that the same part exists in any tuning."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from signals import LEAD_IN, RATE

SECONDS = 6
OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
SHAPES = ["022100", "x32010", "320003", "xx0232", "x02210", "133211", "x24432", "022000", "x02220", "355433"]
BAR_S, SIXTEENTH_S, RELEASE_S = 1.1, 0.118, 0.015


class Take(NamedTuple):
    """One note, from its pick on. Pitches are MIDI note numbers."""

    pitch: float
    audio: np.ndarray


class Note(NamedTuple):
    start: float
    length: float
    pitch: float
    palm_muted: bool = False


def parts(seed: int) -> dict[str, list[Note]]:
    rng = np.random.default_rng(seed)

    def chords(apart_s: float) -> list[Note]:
        return [
            Note(BAR_S * bar + apart_s * string, BAR_S - 0.03 - apart_s * string, pitch + int(fret))
            for bar in range(5)
            for string, (pitch, fret) in enumerate(zip(OPEN_STRINGS, rng.choice(SHAPES), strict=True))
            if fret != "x"
        ]

    chugs, lead, pitch = [], [], 62
    for step in range(48):
        start, is_muted = SIXTEENTH_S * step, step % 4 > 0
        root = 40 if is_muted else 40 + int(rng.choice([0, 1, 3, 5]))
        chugs += [Note(start + 0.003 * string, 0.112, root + 7 * string, is_muted) for string in (0, 1)]
        pitch = int(np.clip(pitch + rng.choice([-3, -2, -1, 1, 2, 3]), 50, 76))
        lead.append(Note(start, 0.114, pitch))
    return {"Held": chords(0.012), "Ringing": chords(0.17), "Chugs": chugs, "Lead": lead}


def at_speed(audio: np.ndarray, semitones: float) -> tuple[np.ndarray, float]:
    """Played as a tape at another speed, and that speed."""
    speed = Fraction(2 ** (semitones / 12)).limit_denominator(700)
    return signal.resample_poly(audio, speed.denominator, speed.numerator), float(speed)


def retuned(audio: np.ndarray, semitones: float, length: int) -> np.ndarray:
    """At another pitch, with its decay put back to what it was."""
    needed = int(max(2 ** (semitones / 12), 1) * length) + RATE // 4
    audio = np.pad(audio, (0, needed))[:needed]
    out, speed = at_speed(audio, semitones)
    power = ndimage.uniform_filter1d(audio**2, RATE // 8, mode="reflect").clip(0) + 1e-6
    return out[:length] * np.sqrt(power[:length] / power[(np.arange(length) * speed).astype(int)]).clip(0, 4)


def play(guitar: list[Take], part: list[Note], tuning: float = 0, seed: int = 0) -> np.ndarray:
    """With every string `tuning` semitones up. The same seed gives the same picks."""
    rng, pitches = np.random.default_rng(seed), np.array([take.pitch for take in guitar])
    out = rng.normal(0, 2e-5, SECONDS * RATE)
    for note in part:
        distance = abs(pitches - note.pitch).round()
        take = guitar[rng.choice(np.flatnonzero(distance == distance.min()))]
        t = np.arange(int((note.length + RELEASE_S) * RATE)) / RATE
        audio = take.audio / np.sqrt(np.mean(take.audio[: RATE // 4] ** 2))
        sound = retuned(audio, note.pitch + rng.normal(0, 0.03) - take.pitch + tuning, len(t))
        if note.palm_muted:
            dull = signal.sosfilt(signal.butter(2, 700 * 2 ** (tuning / 12), fs=RATE, output="sos"), sound)
            sound = dull * np.exp(-t / 0.09) + (sound - dull) * np.exp(-t / 0.012)
        release = np.sin(np.pi / 2 * np.minimum((t[-1] - t) / RELEASE_S, 1)) ** 2
        out[LEAD_IN + int(note.start * RATE) :][: len(t)] += 0.03 * rng.uniform(0.7, 1.2) * sound * release
    return out


def amplified(audio: np.ndarray) -> np.ndarray:
    """A high-gain amp and its speaker, which is what most players put after a shifter."""
    tight = signal.sosfilt(signal.butter(1, 300, "high", fs=RATE, output="sos"), audio)
    driven = signal.resample_poly(np.tanh(100 * signal.resample_poly(tight, 4, 1)), 1, 4)
    return 0.1 * signal.sosfilt(signal.butter(2, (70, 4500), "band", fs=RATE, output="sos"), driven)
