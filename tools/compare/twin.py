"""The twin test: how close a shifter comes to the same part played on a retuned guitar."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
import zimtohrli

import measures
import performance
from material import Material
from peers import Shifter
from performance import Take, amplified, play
from signals import LEAD_IN, NOTES, RATE, pluck

# A twin is resampled, so it is fair only to about five semitones.
SHIFTS = (-4, -2, 3)


def guitar(program: Path, material: Material) -> list[Take]:
    """Those of the single notes in which `fretshift pitch` hears a pitch."""
    takes = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "note.wav"
        for note in material.notes:
            audio = note[LEAD_IN - RATE // 2000 :]
            soundfile.write(path, audio, RATE, "FLOAT")
            rows = subprocess.run([program, "pitch", path], capture_output=True, text=True, check=True).stdout
            readings = [float(cell) for row in rows.splitlines()[16:60] if (cell := row.split(",")[1])]
            if readings:
                takes.append(Take(69 + 12 * float(np.log2(np.median(readings) / 440)), audio))
    if not takes:
        raise SystemExit("none of the single notes has a pitch")
    return takes


def opinion(out: np.ndarray, twin: np.ndarray) -> float:
    """Zimtohrli's prediction of a listening panel's score, from 1 to 5."""
    distance = zimtohrli.Pyohrli().distance(twin.astype(np.float32), out.astype(np.float32))
    return float(zimtohrli.mos_from_zimtohrli(distance))


def in_time(shift: Shifter) -> Shifter:
    """With the delay of its pick attacks taken out."""
    notes = [pluck([note])[0] for note in NOTES]
    delays = [measures.attack_delay(shift(note, semitones), note) for semitones in SHIFTS for note in notes]
    delay = round(float(np.median(delays)) * RATE / 1000)
    return lambda audio, semitones: shift(np.pad(audio, (0, delay)), semitones)[delay:]


def score(shift: Shifter, takes: list[Take], material: Material, seed: int) -> dict[str, float]:
    """Each part's score through the amp, their mean, the mean with no amp, and the waveform's shape."""
    shift, scores, direct = in_time(shift), {}, []
    for name, part in performance.parts(seed).items():
        dry, amp = play(takes, part, 0, seed), []
        for semitones in SHIFTS:
            out, twin = shift(dry, semitones), play(takes, part, semitones, seed)
            out *= np.sqrt((twin @ twin) / max(out @ out, 1e-30))
            direct.append(opinion(out, twin))
            amp.append(opinion(amplified(out), amplified(twin)))
        scores[name] = float(np.mean(amp))
    shapes = [
        measures.shape(shift(dry, semitones), dry, semitones)
        for semitones in SHIFTS
        for dry in material.playing.values()
    ]
    means = {"Amp": list(scores.values()), "Direct": direct, "Shape dB": shapes}
    return scores | {name: float(np.mean(values)) for name, values in means.items()}
