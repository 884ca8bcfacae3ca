//! Solves a ladder's values at one frequency.

use num_complex::Complex64 as Complex;

/// The kinds of a ladder's parts.
#[derive(Clone, Debug)]
pub(super) enum Element {
    Line,
    Tee,
    Shorted,
    Coupled,
    /// Of so many strips.
    Array(usize),
    /// So many of these, each from the line to an open end.
    Branch(Vec<Element>, f64),
    Beside,
    Turn,
    Whole(Network),
}

/// Voltage, and current toward the middle, to any common scale.
type State = [Complex; 2];

/// The chain matrix `[[a, b], [c, a]]` of a line, or a blend of two lines.
#[derive(Clone, Copy)]
struct Chain {
    a: Complex,
    b: Complex,
    c: Complex,
}

impl Chain {
    fn of(values: &[Complex]) -> Self {
        let (z, (sin, cos)) = (values[0], crate::numeric::sin_cos(values[1].im));
        // Past 40 Np nothing comes back, and the exponential must not overflow.
        let growth = values[1].re.min(40.0).exp();
        let (cosh, sinh) = (0.5 * (growth + growth.recip()), 0.5 * (growth - growth.recip()));
        let across = Complex::new(sinh * cos, cosh * sin);
        Self { a: Complex::new(cosh * cos, sinh * sin), b: z * across, c: across * z.inv() }
    }

    fn blend(self, other: Self, sign: f64) -> Self {
        Self {
            a: 0.5 * (self.a + sign * other.a),
            b: 0.5 * (self.b + sign * other.b),
            c: 0.5 * (self.c + sign * other.c),
        }
    }

    fn apply(self, [v, i]: State) -> State {
        [self.a * v + self.b * i, self.c * v + self.a * i]
    }
}

impl Element {
    fn values(&self) -> usize {
        match self {
            Self::Array(strips) => (strips + 2) * (strips + 2),
            Self::Line => 2,
            Self::Tee | Self::Shorted => 3,
            Self::Turn => 6,
            Self::Coupled | Self::Beside => 7,
            Self::Branch(elements, _) | Self::Whole(Network { elements, .. }) => {
                elements.iter().map(Self::values).sum()
            }
        }
    }

    /// The even and the odd state on the port's side of this element, from those on the other.
    fn apply(&self, values: &[Complex], states: [State; 2]) -> [State; 2] {
        let shunt = |load: State| {
            let [v, i] = Chain::of(values).apply(load);
            let admittance = i / v;
            states.map(|[v, i]| [v, i + admittance * v])
        };
        match self {
            Self::Line => {
                let line = Chain::of(values);
                states.map(|state| line.apply(state))
            }
            Self::Tee => states.map(|[v, i]| {
                let v = v + values[2] * i;
                let i = i + values[1] * v;
                [v + values[0] * i, i]
            }),
            Self::Shorted => shunt([values[2], Complex::ONE]),
            Self::Array(strips) => {
                let [a, b, c, d] = super::ports::chain(values, *strips);
                states.map(|[v, i]| [a * v + b * i, c * v + d * i])
            }
            Self::Branch(elements, count) => {
                let (mut open, mut values) = ([[Complex::ONE, Complex::ZERO]; 2], values);
                for element in elements.iter().rev() {
                    let (outer, own) = values.split_at(values.len() - element.values());
                    (open, values) = (element.apply(own, open), outer);
                }
                let admittance = count * open[0][1] / open[0][0];
                states.map(|[v, i]| [v, i + admittance * v])
            }
            Self::Beside => {
                let (even, odd) = (Chain::of(values), Chain::of(&values[2..]));
                let (along, across) = (even.blend(odd, 1.0), even.blend(odd, -1.0));
                let (arm, leak) =
                    (Chain::of(&values[4..]).apply([Complex::ONE, values[6]]), |[v, i]: State| {
                        i + values[6] * v
                    });
                states.map(|state| {
                    // So much of the arm's own state leaves the resonator open at its other end.
                    let amount = -leak(across.apply(state)) / leak(along.apply(arm));
                    let (direct, crossed) = (along.apply(state), across.apply(arm));
                    [direct[0] + amount * crossed[0], direct[1] + amount * crossed[1]]
                })
            }
            Self::Turn => {
                // Each mode sees its own line, and then half the link: open for the even one, and shorted for the odd.
                let link = Chain::of(&values[4..]);
                let [ve, ie] = Chain::of(values).apply([link.a, link.c]);
                let [vo, io] = Chain::of(&values[2..]).apply([link.b, link.a]);
                let scale = (ve * io - vo * ie).inv();
                let whole = Chain {
                    a: (ve * io + vo * ie) * scale,
                    b: 2.0 * ve * vo * scale,
                    c: 2.0 * ie * io * scale,
                };
                states.map(|state| whole.apply(state))
            }
            Self::Whole(network) => {
                const OHMS: f64 = 50.0;
                let [s11, s21, s22] = network.s_parameters(values, OHMS);
                states.map(|[v, i]| {
                    // The waves that leave and enter its right port, and then its left.
                    let [leaving, entering] = [v + OHMS * i, v - OHMS * i].map(|it| 0.5 * it);
                    let incident = (leaving - s22 * entering) / s21;
                    let reflected = s11 * incident + s21 * entering;
                    [incident + reflected, (incident - reflected) / OHMS]
                })
            }
            Self::Coupled => {
                let (even, odd) = (Chain::of(values), Chain::of(&values[2..]));
                let (along, across) = (even.blend(odd, 1.0), even.blend(odd, -1.0));
                let leak = |[v, i]: State| i + values[4] * v;
                [0, 1].map(|half| {
                    // Two solutions meet the conditions at the inner end: the outer strip alone, and the
                    // inner strip alone. One mix of them also leaves the inner strip open outside.
                    let open = [Complex::ONE, values[5 + half]];
                    let amount = -leak(along.apply(states[half])) / leak(across.apply(open));
                    let (direct, crossed) = (along.apply(open), across.apply(states[half]));
                    [amount * direct[0] + crossed[0], amount * direct[1] + crossed[1]]
                })
            }
        }
    }
}

/// Where a chain of parts ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// At the middle of a filter that is the same from either port.
    Middle,
    /// Just beyond it: the last part is the whole of that filter's middle one.
    PastMiddle,
    /// At the other port. Such a chain has no coupled sections.
    Port,
}

#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub(super) elements: Vec<Element>,
    pub(super) end: End,
}

impl Network {
    /// `[S11, S21, S22]` between ports of `port_ohm`.
    pub fn s_parameters(&self, mut values: &[Complex], port_ohm: f64) -> [Complex; 3] {
        let mut states = [[Complex::ONE, Complex::ZERO], [Complex::ZERO, Complex::ONE]];
        for (i, element) in self.elements.iter().rev().enumerate() {
            let (outer, own) = values.split_at(values.len() - element.values());
            (states, values) = (element.apply(own, states), outer);
            if i == 0 && self.end == End::PastMiddle {
                // The states are now the columns of a symmetric chain matrix.
                let [[a, c], [b, _]] = states;
                states = [[a + 1.0, c], [b, a + 1.0]];
            }
        }
        if self.end == End::Port {
            let [[a, c], [b, d]] = states;
            return scattering([a, b, c, d], port_ohm);
        }
        let [even, odd] = states.map(|[v, i]| (v - port_ohm * i) / (v + port_ohm * i));
        [even + odd, even - odd, even + odd].map(|sum| 0.5 * sum)
    }
}

/// `[S11, S21, S22]` of a reciprocal two-port with the chain matrix `[A, B, C, D]`.
pub(crate) fn scattering([a, b, c, d]: [Complex; 4], port_ohm: f64) -> [Complex; 3] {
    let (b, c) = (b / port_ohm, c * port_ohm);
    let scale = (a + b + c + d).inv();
    [(a + b - c - d) * scale, 2.0 * scale, (d + b - c - a) * scale]
}
