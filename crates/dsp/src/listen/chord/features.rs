//! For each semitone, the pitch near it that has the strongest harmonics, and the numbers that describe
//! that pitch to the network.

use super::spectra::{CELLS, CELLS_A_SEMITONE, Curve, FIRST_NOTE, Spectra, hertz_of};

/// The semitones that are considered, from a little under a bass's low E to F#6.
pub const NOTES: usize = 64;
/// The first, as a MIDI note.
pub const LOWEST_NOTE: usize = 27;
/// One number for each semitone.
pub type Row = [f32; NOTES];

/// Multiples of the pitch at which the spectra are read. Those between harmonics show a lower note, or noise.
const MULTIPLES: [f32; 18] =
    [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 0.5, 1.5, 2.5, 3.5, 1.0 / 3.0, 2.0 / 3.0, 11.0, 12.0];
/// How many of them serve for the short window's levels, for its peaks and rises, and for the search.
const SHORT_LEVELS: usize = 14;
const FEW: usize = 8;
/// A usual string's inharmonicity: harmonic `n` lies at `n sqrt(1 + STIFFNESS n^2)`.
const STIFFNESS: f32 = 6e-5;
/// A pitch within this share of one of these may be hum.
const MAINS_HZ: [f32; 8] = [50.0, 60.0, 100.0, 120.0, 150.0, 180.0, 200.0, 240.0];
const MAINS_SHARE: f32 = 0.015;
const SCALARS: usize = 10;

/// How many numbers describe a semitone.
pub const FEATURES: usize =
    2 * MULTIPLES.len() + 2 * (MULTIPLES.len() - 4) + SHORT_LEVELS + 2 * FEW + SCALARS;

pub(super) struct Features {
    /// Cells from a pitch to each of its multiples.
    offsets: [isize; MULTIPLES.len()],
    mains: Box<Curve>,
    /// Each cell's peaks, and the weighted sum of those at its harmonics.
    strengths: Box<Curve>,
    sums: Box<Curve>,
}

impl Features {
    pub fn new() -> Self {
        let cells = |n: f32| 12.0 * CELLS_A_SEMITONE as f32 * (n * (1.0 + STIFFNESS * n * n).sqrt()).log2();
        let mains = |cell: usize| {
            let nearness = |hertz: f32| 1.0 - (hertz_of(cell) / hertz - 1.0).abs() / MAINS_SHARE;
            MAINS_HZ.map(nearness).into_iter().fold(0.0, f32::max)
        };
        Self {
            offsets: MULTIPLES.map(|n| cells(n).round() as isize),
            mains: Box::new(std::array::from_fn(mains)),
            strengths: Box::new([0.0; CELLS]),
            sums: Box::new([0.0; CELLS]),
        }
    }

    /// Writes [`FEATURES`] rows. The first is each pitch's distance from its semitone.
    #[inline(always)]
    pub fn extract(&mut self, spectra: &Spectra, rows: &mut [Row]) {
        let cells = self.search(spectra);
        let Spectra { long, medium, short, .. } = spectra;
        let (scalars, rows) = rows.split_at_mut(SCALARS);
        let mut rows = rows.iter_mut();
        for (curve, count) in [
            (&long.peaks, MULTIPLES.len()),
            (&medium.peaks, MULTIPLES.len()),
            (&short.peaks, FEW),
            (&long.levels, MULTIPLES.len() - 4),
            (&medium.levels, MULTIPLES.len() - 4),
            (&short.levels, SHORT_LEVELS),
            (&spectra.rises, FEW),
        ] {
            for (&offset, row) in self.offsets[..count].iter().zip(&mut rows) {
                for (feature, cell) in row.iter_mut().zip(cells) {
                    *feature = curve[cell.wrapping_add_signed(offset).min(CELLS - 1)];
                }
            }
        }
        let loudest = [long, short].map(|spectrum| spectra.level_of(spectrum.loudest_db));
        for (note, cell) in cells.into_iter().enumerate() {
            let detuning = (cell as f32 - centre(note) as f32) / CELLS_A_SEMITONE as f32;
            let height = 2.0 * note as f32 / NOTES as f32 - 1.0;
            let values: [f32; SCALARS] = [
                detuning,
                2.0 * detuning.abs(),
                1.0,
                height,
                height * height,
                self.mains[cell],
                self.sums[cell] / FEW as f32,
                // From -1 for the quietest reference to 1 at full scale.
                1.0 + spectra.reference_db.min(0.0) / 40.0,
                loudest[0],
                loudest[1],
            ];
            scalars.iter_mut().zip(values).for_each(|(row, value)| row[note] = value);
        }
    }

    /// For each semitone, the cell within half a semitone that has the greatest sum of harmonics.
    #[inline(always)]
    fn search(&mut self, spectra: &Spectra) -> [usize; NOTES] {
        const REACH: usize = CELLS_A_SEMITONE / 2;
        let Spectra { long, medium, .. } = spectra;
        for ((strength, long), medium) in
            self.strengths.iter_mut().zip(long.peaks.iter()).zip(medium.peaks.iter())
        {
            *strength = long * long + medium * medium;
        }
        let searched = centre(0) - REACH..centre(NOTES - 1) + REACH + 1;
        self.sums.fill(0.0);
        for (&offset, n) in self.offsets[..FEW].iter().zip(MULTIPLES) {
            let (harmonics, weight) = (&self.strengths[searched.start + offset as usize..], 1.0 / n.sqrt());
            self.sums[searched.clone()]
                .iter_mut()
                .zip(harmonics)
                .for_each(|(sum, peak)| *sum += weight * peak);
        }
        std::array::from_fn(|note| {
            let cells = centre(note) - REACH..=centre(note) + REACH;
            cells.fold(centre(note), |best, cell| if self.sums[cell] > self.sums[best] { cell } else { best })
        })
    }
}

/// The cell of a semitone.
const fn centre(note: usize) -> usize {
    (LOWEST_NOTE + note - FIRST_NOTE) * CELLS_A_SEMITONE
}
