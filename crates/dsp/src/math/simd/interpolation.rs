//! Reading a curve between its points.

/// The top of a parabola.
pub(crate) struct Vertex {
    /// Steps from the middle one of the three values.
    pub offset: f32,
    pub height: f32,
}

/// Returns the top of the parabola through three evenly spaced values.
#[inline(always)]
pub(crate) fn vertex([before, at, after]: [f32; 3]) -> Vertex {
    let offset = (0.5 * (after - before) / (2.0 * at - before - after).max(1e-12)).clamp(-0.5, 0.5);
    Vertex { offset, height: at + 0.25 * (after - before) * offset }
}

/// A curve's value between its points, and its end values beyond them.
#[inline(always)]
pub(crate) fn look_up<const N: usize>(curve: &[f32; N], position: f32) -> f32 {
    let position = position.clamp(0.0, (N - 1) as f32);
    let below = (position as u32 as usize).min(N - 2);
    curve[below] + (position - below as f32) * (curve[below + 1] - curve[below])
}
