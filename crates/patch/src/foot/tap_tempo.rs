//! A tempo from taps.

/// Taps further apart than the slowest Tempo's beat start over, and closer than this are a switch's bounce.
const GAPS_S: std::ops::RangeInclusive<f64> = 0.1..=2.05;
/// A gap that differs by this share from the mean is a new tempo, and not an uneven foot.
const NEW_TEMPO: f64 = 0.3;
/// The mean is over about this many gaps.
const MOST_GAPS: f64 = 4.0;

#[derive(Default)]
pub struct TapTempo {
    last_s: Option<f64>,
    gaps: f64,
    mean_s: f64,
}

impl TapTempo {
    /// Returns beats a minute, from the second tap on.
    pub fn tap(&mut self, now_s: f64) -> Option<f32> {
        let gap_s = self.last_s.map_or(f64::INFINITY, |last_s| now_s - last_s);
        if (0.0..*GAPS_S.start()).contains(&gap_s) {
            return None;
        }
        self.last_s = Some(now_s);
        if !GAPS_S.contains(&gap_s) {
            self.gaps = 0.0;
            return None;
        }
        let is_new = (gap_s - self.mean_s).abs() > NEW_TEMPO * self.mean_s;
        self.gaps = if is_new { 1.0 } else { MOST_GAPS.min(self.gaps + 1.0) };
        self.mean_s += (gap_s - self.mean_s) / self.gaps;
        Some((60.0 / self.mean_s) as f32)
    }
}
