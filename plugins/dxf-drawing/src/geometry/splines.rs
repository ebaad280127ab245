use glam::{DVec2, DVec3};
use stepflow_drawing::Spline;
use stepflow_plot::geometry::Evaluator;

/// A B-spline in space, as a file gives it: perhaps with too few or too many knots.
#[derive(Debug, Default)]
pub struct Controls {
    pub degree: usize,
    pub points: Vec<DVec3>,
    pub knots: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Controls {
    /// The spline, and whether it is exact: faulty knots and weights give way to even ones.
    pub fn project(&self, project: impl Fn(DVec3) -> DVec2) -> Option<(Spline, bool)> {
        let count = self.points.len();
        let degree = self.degree.max(1).min(count.checked_sub(1).filter(|&last| last > 0)?);
        let is_rational = self.weights.iter().any(|&weight| weight != self.weights[0]);
        let mut spline = Spline {
            degree: degree as u32,
            control_points: self.points.iter().copied().map(project).collect(),
            weights: is_rational.then(|| self.weights.clone()),
            ..Spline::default()
        };
        spline.set_knot_vector(&self.knots);
        let is_exact = Evaluator::new(&spline).is_some();
        if !is_exact {
            let degree = degree.min(3);
            let knot = |at: usize| (at.clamp(degree, count) - degree) as f64;
            spline.set_knot_vector(&(0..=count + degree).map(knot).collect::<Vec<_>>());
            (spline.degree, spline.weights) = (degree as u32, None);
        }
        let evaluator = Evaluator::new(&spline)?;
        let start = evaluator.point(evaluator.spans().next()?, 0.0);
        let end = evaluator.point(evaluator.spans().last()?, 1.0);
        let size = spline.control_points[0].distance(spline.control_points[count / 2]);
        spline.closed = start.distance(end) <= size * 1e-9;
        Some((spline, is_exact))
    }
}

/// The cubic spline through points as CAD programs draw it: its parameter is the length of the
/// chords, and an end that has no tangent has no curvature. A closed one is smooth at its seam.
pub fn interpolate(points: &[DVec3], tangents: [Option<DVec3>; 2], closed: bool) -> Controls {
    let mut points = points.to_vec();
    points.extend(points.first().copied().filter(|_| closed));
    points.dedup_by(|a, b| a.distance(*b) < 1e-12);
    let Some(last) = points.len().checked_sub(1).filter(|&last| last > 0) else {
        return Controls::default();
    };
    let mut tangents = tangents.map(|tangent| tangent.and_then(DVec3::try_normalize));
    if closed && tangents == [None, None] {
        // The pull of an end fades by half or more at each point, so laps make it vanish.
        let laps = 2 * (20 / last + 1);
        let around: Vec<_> = (0..=laps * last).map(|at| points[at % last]).collect();
        tangents = [Some(derivatives(&around, [None, None])[laps / 2 * last]); 2];
    }
    let slopes = derivatives(&points, tangents);
    let chord = |at: usize| points[at].distance(points[at + 1]);
    let mut controls = Controls { degree: 3, knots: vec![0.0; 4], ..Controls::default() };
    controls.points.push(points[0]);
    for at in 0..last {
        // Each control point lies on the middle leg of a Bézier piece, extended backward.
        let first = points[at] + slopes[at] * chord(at) / 3.0;
        let second = points[at + 1] - slopes[at + 1] * chord(at) / 3.0;
        let before = at.checked_sub(1).map_or(0.0, chord);
        controls.points.push(first + (first - second) * before / chord(at));
        controls.knots.push(controls.knots[at + 3] + chord(at));
    }
    controls.points.extend([points[last] - slopes[last] * chord(last - 1) / 3.0, points[last]]);
    controls.knots.extend([controls.knots[last + 3]; 3]);
    controls
}

/// The derivative at each point that makes the curvature continuous: a tridiagonal system.
fn derivatives(points: &[DVec3], tangents: [Option<DVec3>; 2]) -> Vec<DVec3> {
    let last = points.len() - 1;
    let side = |from: usize| {
        let chord = points[from + 1] - points[from];
        (1.0 / chord.length(), 3.0 * chord / chord.length_squared())
    };
    let mut rows: Vec<(f64, DVec3)> = Vec::with_capacity(points.len());
    for at in 0..=last {
        let given = [0, last].into_iter().zip(tangents).find(|&(end, _)| end == at);
        if let Some((_, Some(tangent))) = given {
            rows.push((0.0, tangent));
            continue;
        }
        let (below, pull_before) = at.checked_sub(1).map(side).unwrap_or_default();
        let (above, pull_after) = if at < last { side(at) } else { (0.0, DVec3::ZERO) };
        let (ratio, value) = rows.last().copied().unwrap_or_default();
        let pivot = 2.0 * (below + above) - below * ratio;
        rows.push((above / pivot, (pull_before + pull_after - below * value) / pivot));
    }
    let mut next = DVec3::ZERO;
    for (ratio, value) in rows.iter_mut().rev() {
        *value -= *ratio * next;
        next = *value;
    }
    rows.into_iter().map(|(_, value)| value).collect()
}
