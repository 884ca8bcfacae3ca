//! The spectra of the Green's functions of currents on top of a grounded slab, and of currents that climb through it.
//!
//! They are those of Mosig and Gardiol's mixed-potential formulation (1985; cited second-hand), for a time dependence
//! `exp(jωt)`. A function of distance is `∫ spectrum(k²) J₀(kρ) k dk / 2π`.
//!
//! A current that is uniform from the ground to the top, with the right surface current spreading from
//! its end, is a parallel-plate wave with no field outside. So its own field is that wave's less that of
//! the surface current, which gives the two further kinds in closed form.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64 as Complex;

use crate::line::Medium;
use crate::planar::error::{Error, require};
use crate::units::{EPS0, MU0, wavenumber};

/// The kinds of Green's function: of a current's vector potential in H/m², and of a charge's scalar one in 1/F.
pub const VECTOR: usize = 0;
pub const SCALAR: usize = 1;
/// Between a current that climbs from the ground to the copper and a divergence on the copper, and between
/// two such currents. Both are `jω` times a reaction, beyond that of the charge which the current leaves.
pub const TUBE_TO_CHARGE: usize = 2;
pub const TUBE: usize = 3;
pub const KINDS: usize = 4;

pub type Potentials = [Complex; KINDS];

/// The slab at one frequency.
#[derive(Clone, Copy, Debug)]
pub struct Slab {
    /// In metres.
    pub height: f64,
    /// Relative; the real part is at least 1 and the imaginary part not positive.
    pub permittivity: Complex,
    /// In hertz.
    pub frequency: f64,
}

impl Slab {
    pub fn of(medium: &Medium, frequency: f64) -> Result<Self, Error> {
        let (height, permittivity) = (medium.height(), medium.permittivity(frequency));
        require("a substrate height in mm", 1e3 * height, 1e-4, 1e3)?;
        require("a relative permittivity", permittivity.re, 1.0, 200.0)?;
        require("a loss tangent", -permittivity.im / permittivity.re, 0.0, 0.1)?;
        Ok(Self { height, permittivity, frequency })
    }

    /// `jω`.
    pub fn j_omega(&self) -> Complex {
        Complex::new(0.0, TAU * self.frequency)
    }

    /// That of a plane wave in the dielectric. No line is slower.
    pub fn wavenumber(&self) -> f64 {
        wavenumber(self.frequency) * self.permittivity.re.sqrt()
    }

    /// The wavenumber of the TM₀ surface wave without loss: the fastest variation far along the slab.
    pub fn surface_wavenumber(&self) -> f64 {
        let (k0, er) = (wavenumber(self.frequency), self.permittivity.re);
        let limit = k0 * self.height * (er - 1.0).sqrt();
        let (mut low, mut high) = (0.0, limit.min(FRAC_PI_2));
        for _ in 0..50 {
            let x: f64 = 0.5 * (low + high);
            if x * x.tan() < er * (limit * limit - x * x).sqrt() {
                low = x;
            } else {
                high = x;
            }
        }
        (er * k0 * k0 - (low / self.height).powi(2)).sqrt()
    }

    /// At the `square` of a wavenumber along the slab. The square of free space's, `k0_squared`, may be negative.
    pub fn spectrum(&self, k0_squared: f64, square: Complex) -> Potentials {
        let (air, slab) = (root(square - k0_squared), root(square - self.permittivity * k0_squared));
        let depth = slab * self.height;
        let (tanh_over_depth, curvature) = match depth * depth {
            small if small.norm_sqr() < 1e-6 => {
                let curvature = -1.0 / 3.0 + small * (2.0 / 15.0 - small * (17.0 / 315.0));
                (1.0 + small * curvature, curvature)
            }
            large => {
                let echo = if depth.re > 20.0 { Complex::ZERO } else { (-2.0 * depth).exp() };
                let ratio = (1.0 - echo) / ((1.0 + echo) * depth);
                (ratio, (ratio - 1.0) / large)
            }
        };
        let slab_tanh = slab * depth * tanh_over_depth;
        let over_te = (air + (tanh_over_depth * self.height).inv()).inv();
        let over_tm = ((self.permittivity * air + slab_tanh) * EPS0).inv();
        let scalar = (air + slab_tanh) * over_tm * over_te;
        let to_charge = scalar - air * self.height * tanh_over_depth * over_tm;
        let climbing = (self.permittivity * air * self.height * curvature - tanh_over_depth) * over_tm;
        [MU0 * over_te, scalar, to_charge, to_charge + k0_squared * self.height.powi(2) * climbing]
    }
}

/// The principal square root, without the trigonometry of the library's.
fn root(z: Complex) -> Complex {
    let larger = (0.5 * (z.norm_sqr().sqrt() + z.re.abs())).sqrt();
    match (larger, 0.5 * z.im / larger) {
        (0.0, _) => Complex::ZERO,
        (_, smaller) if z.re >= 0.0 => Complex::new(larger, smaller),
        (_, smaller) => Complex::new(smaller.abs(), larger.copysign(z.im)),
    }
}
