"""One shifter's row of the table."""

import time
from collections import defaultdict
from collections.abc import Callable

import numpy as np

import measures
import signals
from material import Material
from peers import Shifter
from signals import CHORDS, NOTES, RATE, pluck

COLUMNS: dict[str, Callable[[list[float]], float | np.floating]] = {
    "Attack ms": np.median,
    "Tone ms": np.median,
    "Smear ms": np.median,
    "Note dB": np.mean,
    "Chord dB": np.mean,
    "Balance dB": np.mean,
    "Playing dB": np.mean,
    "Clean dB": np.mean,
    "Cents": lambda errors: np.percentile(errors, 95),
    "Level dB": np.max,
    "Bend cents": np.max,
    "Mute dB": np.min,
}


def score(shift: Shifter, material: Material, shifts: list[int]) -> dict[str, float]:
    values: dict[str, list[float]] = defaultdict(list)
    for semitones in shifts:
        ratio = 2 ** (semitones / 12)
        for dry in material.playing.values():
            out = shift(np.pad(dry, (0, RATE // 4)), semitones)
            delay = measures.tone_delay(out, dry, ratio)
            values["Tone ms"].append(1000 * delay / RATE)
            values["Playing dB"].append(measures.fidelity(out, dry, ratio, delay))
            values["Clean dB"].append(measures.cleanliness(out, dry, ratio, delay))
            values["Level dB"].append(measures.level_error(out, dry))
        delay = int(np.median(values["Tone ms"][-len(material.playing) :]) * RATE / 1000)
        for dry in material.notes:
            out = shift(dry, semitones)
            values["Attack ms"].append(measures.attack_delay(out, dry))
            values["Smear ms"].append(measures.attack_smear(out, dry))
            values["Cents"].append(measures.pitch_error(out, dry, ratio, delay))
        for column, voicings in (
            ("Note dB", [[note] for note in NOTES]),
            ("Chord dB", list(CHORDS.values())),
        ):
            for voicing in voicings:
                out, (ideal, partials) = shift(pluck(voicing)[0], semitones), pluck(voicing, ratio)
                values[column].append(measures.purity(out, partials, delay))
                values["Balance dB"].append(measures.balance_error(out, ideal, partials, delay))
        for frequency in signals.gestures():
            out = shift(signals.held(frequency), semitones)
            values["Bend cents"].append(measures.bend_error(out, ratio * frequency, delay))
        for voicing in ([40], CHORDS["E5"], CHORDS["G"]):
            values["Mute dB"].append(measures.ghost(shift(signals.muted(voicing), semitones), delay))
    return {column: float(summary(values[column])) for column, summary in COLUMNS.items()}


def cpu_percent(shift: Shifter, material: Material) -> float:
    """Share of one core for one mono voice on the loudest clip: best of three runs, mean of -12 and +7."""
    clip = np.tile(max(material.playing.values(), key=lambda clip: float(clip @ clip)), 2)

    def seconds(semitones: int) -> float:
        start = time.process_time()
        shift(clip, semitones)
        return time.process_time() - start

    return sum(min(seconds(semitones) for _ in range(3)) for semitones in (-12, 7)) * 50 * RATE / len(clip)
