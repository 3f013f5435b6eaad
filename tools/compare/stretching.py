"""`fretshift stretch` beside `rubberband -3`, each at its defaults and as a whole command."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

import measures
from material import Material
from signals import CHORDS, LEAD_IN, RATE, pluck

FACTORS = (0.5, 2.0)
# Long enough to leave the measured 0.8 s at half the length.
CHORD_LENGTH = int(2.4 * RATE)


def stretched(command: list[str], audio: np.ndarray) -> tuple[np.ndarray, float]:
    """The result, and the seconds that the command took."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("in.wav", "out.wav")]
        soundfile.write(paths[0], audio / 2, RATE, "FLOAT")
        start = time.perf_counter()
        subprocess.run([*command, *paths], check=True, capture_output=True)
        seconds = time.perf_counter() - start
        return 2 * soundfile.read(paths[1])[0], seconds


def table(program: Path, material: Material) -> dict[str, dict[str, float]]:
    commands = {
        "fretshift stretch": [str(program), "stretch", "--factor"],
        "rubberband -3": ["rubberband", "-3", "--time"],
    }
    chords = [pluck(voicing, length=CHORD_LENGTH) for voicing in CHORDS.values()]
    playing = np.concatenate(list(material.playing.values()))[: 30 * RATE]
    rows: dict[str, dict[str, float]] = {name: {} for name in commands}
    for factor in FACTORS:
        for name, words in commands.items():
            command, late = [*words, str(factor)], int(LEAD_IN * (factor - 1))
            purities = [
                measures.purity(stretched(command, dry)[0], partials, late) for dry, partials in chords
            ]
            seconds = min(stretched(command, playing)[1] for _ in range(2))
            rows[name][f"Chord dB at {factor:g}"] = float(np.mean(purities))
            rows[name][f"Times real time at {factor:g}"] = len(playing) / RATE / seconds
    return rows
