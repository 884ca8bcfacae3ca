//! The Green's functions of the last few boards and spans. Tuning asks for the same ones in every pass.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::{Fields, Grids};
use crate::line::Medium;
use crate::numeric::Span;
use crate::planar::error::Error;
use crate::planar::kernel::gaussians::Gaussians;

/// Enough for the boards of a tolerance model across eight spans. Each takes about 1 MB.
const MOST: usize = 56;

/// With the feeds' widths in nanometres, whether there are vias, and the Gaussians' scale and permittivity.
type Entry = (Fields, ([i64; 2], bool, [f64; 2]));

/// The one that is asked for last comes last.
#[derive(Default)]
pub struct Kept(Mutex<VecDeque<Entry>>);

impl Kept {
    /// The one that all models share, for as long as there are any.
    pub fn shared() -> Arc<Self> {
        static SHARED: Mutex<Weak<Kept>> = Mutex::new(Weak::new());
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = shared.upgrade().unwrap_or_default();
        *shared = Arc::downgrade(&kept);
        kept
    }

    /// [`Fields::new`]. What it gives depends on its arguments alone, and not on what is kept.
    pub fn fields(
        &self,
        medium: &Medium,
        gaussians: &Gaussians,
        span: Span,
        grids: &Grids,
        (feeds, has_vias): ([f64; 2], bool),
    ) -> Result<Fields, Error> {
        let rest =
            (feeds.map(|width| (1e9 * width).round() as i64), has_vias, [gaussians.scale, gaussians.er]);
        let is_it =
            |(it, other): &Entry| (&it.medium, it.span, &it.grids, *other) == (medium, span, grids, rest);
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = lock().iter().find(|it| is_it(it)).map(|it| it.0.clone());
        let widths = rest.0.map(|nm| 1e-9 * nm as f64);
        let fields =
            found.map_or_else(|| Fields::new(medium, gaussians, span, grids, (widths, has_vias)), Ok)?;
        let mut kept = lock();
        kept.retain(|it| !is_it(it));
        if kept.len() == MOST {
            kept.pop_front();
        }
        kept.push_back((fields.clone(), rest));
        Ok(fields)
    }
}
