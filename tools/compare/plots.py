"""Pictures: purity against delay, and what distortion makes of a shift."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import signal

import measures
from peers import Shifter
from signals import RATE

DRIVE = 30
SEMITONES = -5


def purity_against_delay(rows: dict[str, dict[str, float]], path: Path) -> None:
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for index, (name, row) in enumerate(sorted(rows.items(), key=lambda item: item[1]["Attack ms"])):
        point = row["Attack ms"], row["Chord dB"]
        axes.plot(*point, "o", color="#d9480f" if name.startswith("Fretshift") else "#495057")
        above = index % 2 == 0
        axes.annotate(
            name, point, xytext=(0, 7 if above else -14), textcoords="offset points", ha="center", size=8
        )
    axes.set(xscale="log", xlim=(3.5, 200), xlabel="Delay of a pick attack, ms", ylabel="Chord purity, dB")
    axes.set_xticks([5, 10, 20, 50, 100], ["5", "10", "20", "50", "100"])
    axes.margins(y=0.12)
    axes.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


def through_a_clipper(shifters: dict[str, Shifter], dry: np.ndarray, path: Path) -> None:
    """Spectrograms after 30 dB of gain into a hard clipper. The dry one's axis is scaled to match."""
    ratio, figure = 2 ** (SEMITONES / 12), Figure(figsize=(18, 8), layout="constrained")
    panels = [("Not shifted", dry, 1.0)]
    for name, shift in shifters.items():
        out = shift(np.pad(dry, (0, RATE // 4)), SEMITONES)
        panels.append((f"{name}, {SEMITONES}", out[measures.tone_delay(out, dry, ratio) :], ratio))
    for axes, (title, audio, scale) in zip(figure.subplots(1, len(panels)), panels, strict=True):
        clipped = np.clip(DRIVE * audio[: 3 * RATE] / np.abs(dry).max(), -1, 1)
        length = int(3000 / scale)
        hertz, seconds, power = signal.spectrogram(
            clipped, RATE, "hann", length, length - 256, scaling="spectrum"
        )
        shown = hertz < 3000 * scale
        level = 10 * np.log10(power[shown] + 1e-12)
        axes.pcolormesh(seconds, hertz[shown], level, vmin=-65, vmax=-10, cmap="magma")
        axes.set(title=title, xlabel="s", ylabel="Hz")
    figure.savefig(path, dpi=90)
