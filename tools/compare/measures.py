"""How close a shifter's raw output (no latency compensation) is to an ideal shift."""

import numpy as np
from scipy import fft, ndimage, signal

from performance import at_speed
from signals import LEAD_IN, MUTED_AT, RATE


def decibels(power_ratio: float) -> float:
    return float(10 * np.log10(max(power_ratio, 1e-12)))


def sustain_power(audio: np.ndarray, delay: int) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies and power spectrum of the 0.8 s that start 0.2 s into a note."""
    length = int(0.8 * RATE)
    held = audio[LEAD_IN + RATE // 5 + delay :][:length] * signal.get_window("blackmanharris", length)
    return fft.rfftfreq(length, 1 / RATE), np.abs(fft.rfft(held)) ** 2


def purity(out: np.ndarray, partials: np.ndarray, delay: int) -> float:
    """Power within 5 Hz of a partial that belongs there, over all other power, in dB."""
    frequency, power = sustain_power(out, delay)
    above = np.clip(np.searchsorted(partials, frequency), 1, len(partials) - 1)
    distance = np.minimum(abs(partials[above] - frequency), abs(partials[above - 1] - frequency))
    return decibels(power[distance <= 5].sum() / max(power[distance > 5].sum(), 1e-30))


def balance_error(out: np.ndarray, ideal: np.ndarray, partials: np.ndarray, delay: int) -> float:
    """RMS level error in dB of the partials that stand 12 Hz clear and within 30 dB of the loudest."""
    (frequency, got), (_, want) = sustain_power(out, delay), sustain_power(ideal, 0)
    gaps = np.diff(partials, prepend=0, append=np.inf)
    bands = [abs(frequency - partial) <= 5 for partial in partials[(gaps[:-1] > 12) & (gaps[1:] > 12)]]
    got, want = (np.array([power[band].sum() for band in bands]) for power in (got, want))
    errors = 10 * np.log10((got + 1e-30) / want)[want > want.max() / 1000]
    return float(np.sqrt(np.mean(errors**2)))


def crossing(audio: np.ndarray, share: float) -> int:
    """The first sample whose envelope reaches `share` of the note's peak."""
    envelope = ndimage.uniform_filter1d(np.abs(signal.hilbert(audio[: RATE // 2])), 48)
    return int(np.argmax(envelope >= share * envelope.max()))


def attack_delay(out: np.ndarray, dry: np.ndarray) -> float:
    """Milliseconds by which a pick attack comes late."""
    return 1000 * (crossing(out, 0.4) - crossing(dry, 0.4)) / RATE


def attack_smear(out: np.ndarray, dry: np.ndarray) -> float:
    """Milliseconds added to a pick attack's rise from 10 % to 60 % of its peak."""
    rise_out, rise_dry = (crossing(x, 0.6) - crossing(x, 0.1) for x in (out, dry))
    return 1000 * (rise_out - rise_dry) / RATE


def loudness_frames(audio: np.ndarray, centres: np.ndarray, length: float, step: float) -> np.ndarray:
    """Spectra around `centres` in bins `step` Hz wide, compressed as the ear does."""
    size, width = fft.next_fast_len(int(4 * length), real=True), int(length)
    window = signal.get_window("hann", width) / width
    padded = np.pad(audio, (width, width + RATE)).astype(np.float32)
    frames = np.lib.stride_tricks.sliding_window_view(padded, width)[centres + width - width // 2]
    spectra = np.abs(fft.rfft(frames * window.astype(np.float32), size))
    position = np.arange(1, int(length / 10)) * step * size / RATE
    below = position.astype(int)
    share = (position - below).astype(np.float32)
    return (spectra[:, below] * (1 - share) + spectra[:, below + 1] * share) ** 0.6


def spectrogram_pair(
    out: np.ndarray, dry: np.ndarray, ratio: float, length: int, centres: np.ndarray, delay: int
) -> tuple[np.ndarray, np.ndarray]:
    """The output's spectrogram, and the input's with its frequency axis stretched by `ratio`."""
    root, step = np.sqrt(ratio), RATE / length / 2
    got = loudness_frames(out, centres + delay, length / root, step * root)
    want = loudness_frames(dry, centres, length * root, step / root)
    bins = min(got.shape[1], want.shape[1])
    return got[:, :bins], want[:, :bins]


def tone_delay(out: np.ndarray, dry: np.ndarray, ratio: float) -> int:
    """Samples by which the shifted pitches follow the playing: the best spectrogram alignment."""
    hop = RATE // 500
    got, want = spectrogram_pair(out, dry, ratio, 1536, np.arange(0, len(dry), hop), 0)
    got, want = (np.diff(ndimage.uniform_filter1d(x, 8, axis=0), axis=0) for x in (got, want))
    match = np.array([np.vdot(got[lag:], want[: len(want) - lag]) for lag in range(110)])
    best = int(np.clip(np.argmax(match), 1, len(match) - 2))
    before, at, after = match[best - 1 : best + 2]
    fine = np.clip((before - after) / (2 * min(before - 2 * at + after, -1e-30)), -1, 1)
    return int((best + fine) * hop)


def fidelity(out: np.ndarray, dry: np.ndarray, ratio: float, delay: int) -> float:
    """Real playing: spectrogram over its error in dB, averaged over a 43 and a 171 ms window.

    It rewards following each partial's level, so it favours keeping the input's beats over scaling them.
    """
    scores = []
    for length in (2048, 8192):
        centres = np.arange(0, len(dry) - RATE // 4, length // 4)
        got, want = spectrogram_pair(out, dry, ratio, length, centres, delay)
        got = got * np.vdot(got, want) / max(np.vdot(got, got), 1e-30)
        scores.append(decibels(np.vdot(want, want) / np.sum((got - want) ** 2)))
    return float(np.mean(scores))


def cleanliness(out: np.ndarray, dry: np.ndarray, ratio: float, delay: int) -> float:
    """Real playing: all power over the power where the input, within 130 ms, had none to shift, in dB."""
    centres = np.arange(0, len(dry) - RATE // 4, 2048)
    got, want = (x ** (1 / 0.6) for x in spectrogram_pair(out, dry, ratio, 8192, centres, delay))
    got *= np.sqrt(float(np.vdot(want, want)) / max(float(np.vdot(got, got)), 1e-30))
    stray = np.maximum(got - 1.4 * ndimage.maximum_filter(want, (7, 3)), 0)
    return decibels(float(np.vdot(got, got)) / max(float(np.vdot(stray, stray)), 1e-30))


def pitch_error(out: np.ndarray, dry: np.ndarray, ratio: float, delay: int) -> float:
    """Cents by which the strongest partial of a sustained note misses its target."""
    start, length, size = LEAD_IN + RATE // 4, int(0.7 * RATE), 1 << 19
    window = signal.get_window("hann", length)
    want = np.abs(fft.rfft(dry[start:][:length] * window, size))
    got = np.abs(fft.rfft(out[start + delay :][:length] * window, size))

    def peak(spectrum: np.ndarray, low: int, high: int) -> float:
        top = low + int(np.argmax(spectrum[low:high]))
        a, b, c = np.log(spectrum[top - 1 : top + 2] + 1e-30)
        return top + np.clip((a - c) / (2 * min(a - 2 * b + c, -1e-30)), -1, 1)

    target = ratio * peak(want, 30 * size // RATE, 2000 * size // RATE)
    return float(abs(1200 * np.log2(peak(got, int(target / 1.06), int(target * 1.06)) / target)))


def level_error(out: np.ndarray, dry: np.ndarray) -> float:
    return abs(decibels((out @ out) / (dry @ dry)))


def bend_error(out: np.ndarray, wanted: np.ndarray, delay: int) -> float:
    """The most cents by which the fundamental misses a moving frequency, at the best-fitting delay.

    The pitch is read from the phase 10 ms either side, so that hiss and the other harmonics do not count.
    """
    apart, measured = RATE // 100, slice(int(0.3 * RATE), int(0.9 * RATE))
    unwound = out[delay:] * np.exp(-2j * np.pi * np.cumsum(wanted[: len(out) - delay]) / RATE)
    window = signal.get_window("blackman", int(4 * RATE / wanted.min()))
    fundamental = signal.fftconvolve(unwound, window, "same")
    turn = np.angle(np.roll(fundamental, -apart) * np.roll(fundamental, apart).conj())[measured]
    cents = 1200 / np.log(2) * turn * RATE / (4 * np.pi * apart) / wanted[measured]
    slope = np.gradient(np.log(wanted))[measured]
    return float(np.abs(cents - slope * (cents @ slope) / (slope @ slope)).max())


def ghost(out: np.ndarray, delay: int) -> float:
    """Decibels from a ringing note down to the loudest 5 ms from 20 ms after a mute on."""
    ringing = out[MUTED_AT + delay - RATE // 10 :][: RATE // 10]
    after = out[MUTED_AT + delay + RATE // 50 :][: RATE // 5].reshape(-1, RATE // 200)
    return decibels(np.mean(ringing**2) / max(np.mean(after**2, axis=1).max(), 1e-30))


def shape(out: np.ndarray, dry: np.ndarray, semitones: float) -> float:
    """Decibels by which each 25 ms of output has the waveform of the input there, played at the new speed.

    Unlike the others, it takes an output with no latency.
    """
    window, reach = RATE // 40, RATE // 80
    tape, speed = at_speed(np.pad(dry, (0, RATE)), semitones)
    misses, weights = [], []
    for start in range(LEAD_IN, len(dry) - LEAD_IN, window):
        piece, there = out[start : start + window], int((start + window / 2) / speed - window / 2)
        around = tape[there - reach : there + window + reach]
        powers = signal.correlate(around**2, np.ones(window), "valid").clip(0) * (piece @ piece)
        misses.append(1 - np.max(signal.correlate(around, piece, "valid") / np.sqrt(powers + 1e-20)) ** 2)
        weights.append(np.std(dry[start : start + window]))
    return -decibels(float(np.average(misses, weights=weights)))
