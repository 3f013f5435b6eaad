"""Each measure passes an ideal shift, and sees the fault that it is for."""

import unittest

import numpy as np

import measures
import performance
import signals
from signals import MUTED_AT, pluck


def late(audio, samples):
    return np.pad(audio, (samples, 0))[: len(audio)]


class Measures(unittest.TestCase):
    def test_a_delay_is_read_from_attack_and_tone(self):
        note, riff = pluck([52])[0], signals.playing()["riff"]
        self.assertAlmostEqual(measures.attack_delay(late(note, 480), note), 10, delta=0.1)
        self.assertAlmostEqual(measures.tone_delay(late(riff, 480), riff, 1.0), 480, delta=10)

    def test_a_chord_out_of_tune_is_impure(self):
        ideal, partials = pluck(signals.CHORDS["G"], 1.5)
        self.assertGreater(measures.purity(ideal, partials, 0), 55)
        self.assertLess(measures.purity(pluck(signals.CHORDS["G"], 1.53)[0], partials, 0), 10)

    def test_noise_is_haze(self):
        lead = signals.playing()["lead"]
        hazy = lead + np.random.default_rng(0).normal(0, 0.02, len(lead))
        self.assertGreater(measures.cleanliness(lead, lead, 1.0, 0), 60)
        self.assertLess(measures.cleanliness(hazy, lead, 1.0, 0), 30)

    def test_a_flattened_vibrato_misses_and_a_late_one_does_not(self):
        vibrato = signals.gestures()[2]
        flattened = vibrato.mean() + 0.8 * (vibrato - vibrato.mean())
        self.assertLess(measures.bend_error(late(signals.held(vibrato), 450), vibrato, 400), 0.3)
        self.assertAlmostEqual(measures.bend_error(signals.held(flattened), vibrato, 0), 8, delta=1)

    def test_an_echo_after_a_mute_is_a_ghost(self):
        muted = signals.muted([45])
        self.assertGreater(measures.ghost(muted, 0), 70)
        self.assertAlmostEqual(measures.ghost(muted + 0.05 * late(muted, MUTED_AT // 10), 0), 26, delta=4)

    def test_harmonics_out_of_line_lose_the_shape_and_a_tape_keeps_it(self):
        def tone(hertz, scatter):
            time = np.arange(signals.RATE) / signals.RATE
            return sum(np.sin(2 * np.pi * n * hertz * time + scatter * n * n) / n for n in range(1, 9))

        self.assertGreater(measures.shape(tone(110 * 2 ** (-2 / 12), 0), tone(110, 0), -2), 30)
        self.assertLess(measures.shape(tone(110 * 2 ** (-2 / 12), 1), tone(110, 0), -2), 10)

    def test_a_twin_is_the_same_part_at_the_new_pitch(self):
        guitar = [performance.Take(52, pluck([52])[0][signals.LEAD_IN :])]
        dry, twin = (performance.play(guitar, [performance.Note(0, 1, 50)], tuning) for tuning in (0, -4))
        self.assertLess(measures.pitch_error(twin, dry, 2 ** (-4 / 12), 0), 0.5)
        self.assertLess(measures.level_error(twin, dry), 0.3)
        self.assertLess(abs(measures.attack_delay(twin, dry)), 1.5)
