//! How often the pitch and the resonances are measured, which is not at every hop if hops are very short.

use crate::timing::Timing;

/// 1.3 ms. Measuring more often costs more and finds nothing sooner.
const LEAST_LOW_HOP: usize = 8;
/// 4 ms. What is measured around the frame's centre over less than twice this is unsteady.
const LEAST_LOW_LOOKAHEAD: usize = 24;

/// The grid for measuring, and how many of the shifter's hops make one of its own.
pub(crate) fn measuring_grid(timing: Timing) -> (Timing, usize) {
    let hops = LEAST_LOW_HOP.div_ceil(timing.low_hop);
    let mut grid = timing;
    (grid.hop, grid.low_hop) = (hops * timing.hop, hops * timing.low_hop);
    grid.lookahead = timing.lookahead.max(LEAST_LOW_LOOKAHEAD.div_ceil(grid.low_hop) * grid.hop);
    (grid, hops)
}
