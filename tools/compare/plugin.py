"""The built VST3 inside a real host, DawDreamer, which leaves its latency in."""

from pathlib import Path

import dawdreamer
import numpy as np

from signals import RATE

SETTINGS = {
    "Fretshift, Fast": {"Response": "Fast"},
    "Fretshift, Live": {},
    "Fretshift, Studio": {"Response": "Studio"},
    "Fretshift, Splice": {"Engine": "Splice"},
}


class Plugin:
    def __init__(self, bundle: Path, block: int, settings: dict[str, str]):
        self.engine = dawdreamer.RenderEngine(RATE, block)
        self.plugin = self.engine.make_plugin_processor("plugin", str(bundle.resolve()))
        self.plugin.set_bus(1, 1)
        self.source = self.engine.make_playback_processor("source", np.zeros((1, 1), np.float32))
        self.engine.load_graph([(self.source, []), (self.plugin, ["source"])])
        count = self.plugin.get_plugin_parameter_size()
        self.indices = {self.plugin.get_parameter_name(index): index for index in range(count)}
        self.semitones = 0.0
        for name, text in settings.items():
            self.set(name, text)

    def set(self, name: str, text: str) -> None:
        """Sets a parameter to the value that shows this text."""
        spans = self.plugin.get_parameter_range(self.indices[name], search_steps=500, convert=False)
        low, high = next(span for span, shown in spans.items() if shown == text)
        self.plugin.set_parameter(self.indices[name], (low + high) / 2)
        self.render(np.zeros(RATE // 10))

    def render(self, audio: np.ndarray) -> np.ndarray:
        self.source.set_data(audio[None].astype(np.float32))
        self.engine.render((len(audio) + 1) / RATE)
        return self.engine.get_audio()[0, : len(audio)].astype(float)

    def shift(self, audio: np.ndarray, semitones: float) -> np.ndarray:
        if semitones != self.semitones:
            self.semitones = semitones
            self.set("Semitones", f"{semitones:+.0f} st" if semitones else "0 st")
        return self.render(audio)
