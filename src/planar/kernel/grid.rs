//! Interpolation against distance.
//!
//! A Green's function varies on the scale of the distance itself near its source and on the scale
//! of a wavelength far from it. In a coordinate that is logarithmic near zero and linear far out it
//! is smooth everywhere, so a few dozen samples describe it.

/// Points in each Lagrange stencil.
pub const ORDER: usize = 6;
/// The largest step in the logarithm of the distance.
const LOG_STEP: f64 = 0.35;
/// The largest step in phase, in radians.
const PHASE_STEP: f64 = 0.5;

/// Sample distances, from zero up.
///
/// Interpolates `1/ρ` to 1e-5 and a wave to 1e-4 of its local size.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    core: f64,
    wavenumber: f64,
    nodes: Vec<f64>,
}

impl Grid {
    /// Covers distances up to `reach` for a function that is flat within `core` of zero and
    /// oscillates no faster than `wavenumber`. All three must be positive and finite.
    pub fn new(core: f64, wavenumber: f64, reach: f64) -> Self {
        let mut grid = Self { core, wavenumber, nodes: vec![0.0] };
        let count = (grid.position(reach).ceil() as usize + 2).max(ORDER);
        let mut distance = 0.0;
        for index in 1..count {
            // The position is concave, so Newton's method rises to the root without overshoot.
            for _ in 0..6 {
                let slope = 1.0 / (LOG_STEP * core.hypot(distance)) + wavenumber / PHASE_STEP;
                distance += (index as f64 - grid.position(distance)) / slope;
            }
            grid.nodes.push(distance);
        }
        grid
    }

    /// A grid for the same functions, with another `reach`.
    pub fn reaching(&self, reach: f64) -> Self {
        Self::new(self.core, self.wavenumber, reach)
    }

    /// The sample distances.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The last sample distance.
    pub fn end(&self) -> f64 {
        self.nodes[self.nodes.len() - 1]
    }

    /// The fractional node index of `distance`.
    fn position(&self, distance: f64) -> f64 {
        let x = distance / self.core;
        (x + (x * x + 1.0).sqrt()).ln() / LOG_STEP + distance * self.wavenumber / PHASE_STEP
    }

    /// The first node of the stencil at `distance`, and the Lagrange weights from there on.
    #[inline]
    pub fn stencil(&self, distance: f64) -> (usize, [f64; ORDER]) {
        const SCALE: [f64; ORDER] =
            [-1.0 / 120.0, 1.0 / 24.0, -1.0 / 12.0, 1.0 / 12.0, -1.0 / 24.0, 1.0 / 120.0];
        let position = self.position(distance);
        let first = (position as usize).saturating_sub(ORDER / 2 - 1).min(self.nodes.len() - ORDER);
        let offset = position - first as f64;
        let mut weights = SCALE;
        let (mut below, mut above) = (1.0, 1.0);
        for i in 0..ORDER {
            let j = ORDER - 1 - i;
            weights[i] *= below;
            weights[j] *= above;
            below *= offset - i as f64;
            above *= offset - j as f64;
        }
        (first, weights)
    }
}
