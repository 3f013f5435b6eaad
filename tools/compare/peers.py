"""Other shifters, each as `shift(audio, semitones)` giving what a live player would hear."""

import ctypes
import ctypes.util
from collections.abc import Callable
from functools import partial

import numpy as np
import python_stretch

from signals import RATE

Shifter = Callable[[np.ndarray, float], np.ndarray]
REFERENCE = "Rubber Band R3"
REAL_TIME, SHORT_WINDOW, CONSISTENT_PITCH, R3 = 0x1, 0x100000, 0x4000000, 0x20000000


def rubber_band(audio: np.ndarray, semitones: float, options: int, block: int) -> np.ndarray:
    """The system's librubberband fed a block at a time, behind the shortest FIFO that never runs dry."""
    lib = ctypes.CDLL(ctypes.util.find_library("rubberband") or "librubberband.so.2")
    lib.rubberband_new.restype = ctypes.c_void_p
    ratios = ctypes.c_double(1), ctypes.c_double(2 ** (semitones / 12))
    state = ctypes.c_void_p(lib.rubberband_new(RATE, 1, REAL_TIME | CONSISTENT_PITCH | options, *ratios))
    source, out = audio.astype(np.float32), np.zeros(len(audio) + RATE, np.float32)

    def channel(buffer: np.ndarray, offset: int) -> object:
        return ctypes.byref(ctypes.c_void_p(buffer.ctypes.data + 4 * offset))

    written = shortfall = 0
    for read in range(0, len(source) - block + 1, block):
        lib.rubberband_process(state, channel(source, read), block, 0)
        if (ready := lib.rubberband_available(state)) > 0:
            written += lib.rubberband_retrieve(state, channel(out, written), ready)
        shortfall = max(shortfall, read + block - written)
    lib.rubberband_delete(state)
    return np.pad(out, (shortfall, 0))[: len(audio)].astype(float)


def signalsmith(audio: np.ndarray, semitones: float, block_ms: float) -> np.ndarray:
    """Signalsmith Stretch; the binding trims its latency, so that is put back."""
    stretch = python_stretch.Signalsmith.Stretch()
    block = int(block_ms * RATE / 1000)
    stretch.configure(1, block, block // 4)
    stretch.setTransposeSemitones(semitones)
    latency = stretch.inputLatency() + stretch.outputLatency()
    out = np.asarray(stretch.process(audio.astype(np.float32)[None]), float)[0]
    return np.concatenate((np.zeros(latency), out))[: len(audio)]


def peers(block: int) -> dict[str, Shifter]:
    return {
        "Rubber Band R2, short": partial(rubber_band, options=SHORT_WINDOW, block=block),
        "Rubber Band R3, short": partial(rubber_band, options=R3 | SHORT_WINDOW, block=block),
        REFERENCE: partial(rubber_band, options=R3, block=block),
        "Signalsmith, 20 ms": partial(signalsmith, block_ms=20),
        "Signalsmith, 120 ms": partial(signalsmith, block_ms=120),
    }
