use stepflow_drawing::DVec2;

use super::Bounds;

const MAX_CHORDS: f64 = 64.0;

/// Subpaths, each of which starts with a [`Step::Move`].
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Path {
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Step {
    Move(DVec2),
    Line(DVec2),
    /// Two control points, then the end.
    Cubic([DVec2; 3]),
    Close,
}

impl Step {
    fn points(&self) -> &[DVec2] {
        match self {
            Self::Move(point) | Self::Line(point) => std::slice::from_ref(point),
            Self::Cubic(points) => points,
            Self::Close => &[],
        }
    }
}

impl Path {
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Round the control points, so it may be a little too large.
    pub fn bounds(&self) -> Bounds {
        self.steps.iter().flat_map(Step::points).copied().collect()
    }

    /// Each subpath as a chain of points, whose chords stay within `tolerance` of the curves.
    pub fn flattened(&self, tolerance: f64) -> Vec<Vec<DVec2>> {
        let mut chains: Vec<Vec<DVec2>> = Vec::new();
        for step in &self.steps {
            match (*step, chains.last_mut()) {
                (Step::Move(point), _) => chains.push(vec![point]),
                (Step::Line(point), Some(chain)) => chain.push(point),
                (Step::Cubic(points), Some(chain)) => flatten_cubic(chain, points, tolerance),
                (Step::Close, Some(chain)) => chain.push(chain[0]),
                (_, None) => {}
            }
        }
        chains
    }

    pub(crate) fn add_line(&mut self, start: DVec2, finish: DVec2) {
        self.steps.extend([Step::Move(start), Step::Line(finish)]);
    }

    /// Of an open path that has one subpath.
    pub(crate) fn reverse(&mut self) {
        let mut points: Vec<_> = self.steps.iter().flat_map(Step::points).copied().collect();
        let mut next = || points.pop().unwrap_or_default();
        if let [first, rest @ ..] = &mut self.steps[..] {
            *first = Step::Move(next());
            rest.reverse();
            for step in rest {
                *step = match step {
                    Step::Cubic(_) => Step::Cubic([next(), next(), next()]),
                    _ => Step::Line(next()),
                };
            }
        }
    }
}

fn flatten_cubic(chain: &mut Vec<DVec2>, [b, c, d]: [DVec2; 3], tolerance: f64) {
    let a = chain[chain.len() - 1];
    let bend = (a - 2.0 * b + c).length().max((b - 2.0 * c + d).length());
    let chords = (0.75 * bend / tolerance).sqrt().ceil().clamp(1.0, MAX_CHORDS);
    chain.extend((1..=chords as u32).map(|chord| {
        let t = f64::from(chord) / chords;
        let s = 1.0 - t;
        s * s * (s * a + 3.0 * t * b) + t * t * (3.0 * s * c + t * d)
    }));
}
