//! A case that the product is known to fail, kept as a test that states today's figure.
//!
//! Such a test's name begins with `known_fault_`, so `cargo xtask test known_fault` runs them all. It fails if the
//! figure gets worse. It also fails once the target is met, so that it is then made an ordinary test.

/// The figure that a player needs.
#[derive(Clone, Copy, Debug)]
pub enum Wanted {
    AtLeast(f64),
    AtMost(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct KnownFault {
    /// What is measured, with its unit.
    pub what: &'static str,
    pub wanted: Wanted,
    pub today: f64,
    /// How far the figure may differ from `today`, as it does from one processor to another.
    pub tolerance: f64,
}

impl KnownFault {
    /// # Panics
    /// If the fault is mended, or if the figure is no longer the one that is stated.
    #[track_caller]
    pub fn check(self, measured: impl Into<f64>) {
        if let Err(complaint) = self.judge(measured.into()) {
            panic!("{}: {complaint}", self.what);
        }
    }

    fn judge(self, measured: f64) -> Result<(), String> {
        let (is_mended, is_better) = match self.wanted {
            Wanted::AtLeast(least) => (measured >= least, measured > self.today),
            Wanted::AtMost(most) => (measured <= most, measured < self.today),
        };
        let Self { wanted, today, .. } = self;
        if is_mended {
            Err(format!("{measured} meets {wanted:?}, so make this an ordinary test"))
        } else if (measured - today).abs() <= self.tolerance {
            Ok(())
        } else if is_better {
            Err(format!("{measured} is better than the stated {today}, so state the new figure"))
        } else {
            Err(format!("{measured} is worse than the stated {today}"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_stated_figure_passes() {
        for (wanted, sign) in [(Wanted::AtLeast(12.0), 1.0), (Wanted::AtMost(-12.0), -1.0)] {
            let fault = KnownFault { what: "level in dB", wanted, today: sign * 10.0, tolerance: 0.5 };
            let complaint = |measured: f64| fault.judge(sign * measured).unwrap_err();
            assert_eq!(fault.judge(sign * 10.4), Ok(()));
            assert!(complaint(9.0).contains("worse") && complaint(f64::NAN).contains("worse"));
            assert!(complaint(11.0).contains("state the new figure"));
            assert!(complaint(12.0).contains("ordinary test"));
        }
    }
}
