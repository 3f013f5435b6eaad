"""What is played: the synthesised guitar, or a folder of recordings."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

import signals
from signals import LEAD_IN, NOTE_LENGTH, RATE

CLIP_LENGTH = 5 * RATE
SUFFIXES = {".wav", ".flac", ".aif", ".aiff", ".ogg", ".mp3"}


@dataclass
class Material:
    notes: list[np.ndarray]
    playing: dict[str, np.ndarray]


def load(folder: Path | None) -> Material:
    """Playing is in a folder's `playing`, or else in the folder itself. Single notes are in its `notes`."""
    modelled = [signals.pluck([note], seed=note)[0] for note in range(40, 80, 4)]
    if folder is None:
        return Material(modelled, signals.playing())
    playing = recordings(folder / "playing") or recordings(folder)
    if not playing:
        raise SystemExit(f"there are no audio files in {folder}")
    notes = [from_its_pick(note) for note in recordings(folder / "notes").values()]
    return Material(notes or modelled, {name: clip[:CLIP_LENGTH] for name, clip in playing.items()})


def recordings(folder: Path) -> dict[str, np.ndarray]:
    return {path.name: read(path) for path in sorted(folder.glob("*")) if path.suffix.lower() in SUFFIXES}


def read(path: Path) -> np.ndarray:
    """The first half minute as mono at `RATE`, with little silence before it."""
    try:
        with soundfile.SoundFile(path) as file:
            audio = file.read(30 * file.samplerate, always_2d=True).mean(axis=1)
            audio = signal.resample_poly(audio, RATE, file.samplerate)
    except soundfile.SoundFileError as error:
        raise SystemExit(f"cannot read {path}: {error}") from None
    if len(audio) < RATE // 2 or not 0 < np.abs(audio).max() < np.inf:
        raise SystemExit(f"{path} is silent, damaged, or shorter than half a second")
    return audio[max(start_of(audio) - 2 * LEAD_IN, 0) :]


def start_of(audio: np.ndarray) -> int:
    return int(np.argmax(np.abs(audio) > 0.05 * np.abs(audio).max()))


def from_its_pick(note: np.ndarray) -> np.ndarray:
    return np.pad(note, (LEAD_IN, NOTE_LENGTH))[start_of(note) :][:NOTE_LENGTH]
