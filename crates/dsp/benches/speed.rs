//! `cargo bench -p fretshift-dsp`: what each sound costs, beside one plain voice in the same run.

use std::time::Instant;

use fretshift_dsp::{
    Engine, Follow, Interval, Layout, Mode, PlayedScale, Response, Scale, Settings, Shifter,
};

/// Blocks twice as long are timed as pairs of these.
const BLOCK: usize = 32;
const RUNS: usize = 5;

#[derive(Clone, Copy)]
struct Case {
    name: &'static str,
    sample_rate: f64,
    layout: Layout,
    response: Response,
    settings: Settings,
    /// The riff's gain at each second.
    envelope: fn(f32) -> f32,
}

impl Case {
    fn named(name: &'static str, change: impl FnOnce(&mut Self)) -> Self {
        let mut settings = Settings::default();
        settings.semitones = -2.0;
        let mut case = Self {
            name,
            sample_rate: 48_000.0,
            layout: Layout::Mono,
            response: Response::Live,
            settings,
            envelope: |_| 1.0,
        };
        change(&mut case);
        case
    }

    fn turn_everything_on(&mut self) {
        let settings = &mut self.settings;
        (self.layout, settings.formants_percent, settings.spread_percent) = (Layout::Stereo, 100.0, 50.0);
        (settings.swell_ms, settings.freeze, settings.detune_cents) = (600.0, true, 10.0);
        (settings.filter_hz, settings.resonance_percent, settings.filter_envelope_percent) =
            (500.0, 50.0, 50.0);
        (settings.echo_db, settings.echo_semitones) = (-6.0, 7.0);
    }

    fn turn_chords_on(&mut self) {
        self.turn_everything_on();
        let settings = &mut self.settings;
        (settings.mode, settings.follow, settings.range_low) = (Mode::Harmony, Follow::Chords, 45);
        settings.voices = [Interval::ThirdUp, Interval::FifthUp, Interval::SixthDown];
    }

    /// Each block's time as a share of its duration. The best of the runs leaves out other programs' interruptions.
    fn loads(&self) -> Vec<f64> {
        // An interface's hiss fills the spectrum with peaks, and they are work too.
        let mut random = fastrand::Rng::with_seed(0);
        let riff = fretshift_riff::riff(self.sample_rate).into_iter().zip(0..);
        let riff = riff.map(|(sample, n)| {
            (sample + 1e-4 * (random.f32() - 0.5)) * (self.envelope)(n as f32 / self.sample_rate as f32)
        });
        let riff: Vec<f32> = riff.collect();
        let mut loads = vec![f64::MAX; riff.len() / BLOCK];
        for _ in 0..RUNS {
            let mut shifter =
                Shifter::new(self.sample_rate, self.layout, self.response).expect("a usual sample rate");
            shifter.set(&self.settings);
            (50..58).for_each(|note| shifter.midi(&[0x90, note, 100]));
            let (mut left, mut right) = (riff.clone(), riff.clone());
            right.rotate_left(1000);
            for ((left, right), load) in left.chunks_mut(BLOCK).zip(right.chunks_mut(BLOCK)).zip(&mut loads) {
                let start = Instant::now();
                shifter.process(&mut [left, right]);
                *load = load.min(start.elapsed().as_secs_f64() * self.sample_rate / BLOCK as f64);
            }
        }
        loads
    }
}

fn main() {
    let cases = [
        Case::named("One voice", |_| ()),
        Case::named("Three voices", |case| case.settings.mode = Mode::Major),
        Case::named("Bass", |case| case.settings.mode = Mode::Bass),
        Case::named("Harmony", |case| case.settings.mode = Mode::Harmony),
        Case::named("Harmony on chords", |case| {
            (case.settings.mode, case.settings.follow) = (Mode::Harmony, Follow::Chords)
        }),
        Case::named("Chords tuned, and made minor", |case| {
            (case.settings.mode, case.settings.follow) = (Mode::Tune, Follow::Chords);
            (case.settings.played_scale, case.settings.scale) = (PlayedScale::Major, Scale::Minor);
        }),
        Case::named("Range", |case| case.settings.range_high = 55),
        Case::named("Formants", |case| case.settings.formants_percent = 100.0),
        Case::named("Splice", |case| case.settings.engine = Engine::Splice),
        Case::named("Synth", |case| case.settings.engine = Engine::Synth),
        Case::named("Stereo, eight MIDI voices, formants", |case| {
            (case.layout, case.settings.mode, case.settings.formants_percent) =
                (Layout::Stereo, Mode::Midi, 100.0);
        }),
        Case::named("Swell", |case| case.settings.swell_ms = 600.0),
        Case::named("Freeze", |case| case.settings.freeze = true),
        Case::named("Detune", |case| case.settings.detune_cents = 10.0),
        Case::named("Filter", |case| {
            (case.settings.filter_hz, case.settings.filter_envelope_percent) = (500.0, 50.0)
        }),
        Case::named("Shifted echo", |case| {
            (case.settings.echo_db, case.settings.echo_semitones) = (-6.0, 7.0)
        }),
        Case::named("Stereo, eight MIDI voices, formants, all textures", |case| {
            case.settings.mode = Mode::Midi;
            case.turn_everything_on();
        }),
        Case::named("Stereo, three voices on chords, formants, all textures", Case::turn_chords_on),
        Case::named("The same at Fast", |case| {
            case.turn_chords_on();
            case.response = Response::Fast;
        }),
        Case::named("Stereo", |case| case.layout = Layout::Stereo),
        Case::named("Response Fast", |case| case.response = Response::Fast),
        Case::named("96 kHz", |case| case.sample_rate = 96_000.0),
        Case::named("No shift", |case| case.settings.semitones = 0.0),
        Case::named("Fading to nothing", |case| case.envelope = |seconds| (-3.0 * seconds).exp()),
        Case::named("Silence", |case| case.envelope = |_| 0.0),
    ];
    println!(
        "| Case | % of a core | Times one voice | 99.9th-percentile block of {BLOCK}, % of its duration | The same for {} |",
        2 * BLOCK
    );
    println!("| --- | --- | --- | --- | --- |");
    let mut one_voice = None;
    let only = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    for case in cases.iter().filter(|case| case.name.contains(&only)) {
        let loads = case.loads();
        let mean = loads.iter().sum::<f64>() / loads.len() as f64;
        let pairs = loads.chunks_exact(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
        let [worst, worst_pair] = [loads, pairs].map(|mut loads: Vec<f64>| {
            loads.sort_by(f64::total_cmp);
            loads[loads.len() * 999 / 1000]
        });
        println!(
            "| {} | {:.2} | {:.2} | {:.0} | {:.0} |",
            case.name,
            100.0 * mean,
            mean / *one_voice.get_or_insert(mean),
            100.0 * worst,
            100.0 * worst_pair
        );
    }
}
