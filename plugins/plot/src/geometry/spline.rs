use stepflow_drawing::{DVec2, Spline};

/// CAD programs stop at 25, and the work per point grows with its square.
const MAX_DEGREE: usize = 32;

/// Gives the points of a spline, span by span.
pub struct Evaluator<'s> {
    spline: &'s Spline,
    knots: Vec<f64>,
    degree: usize,
}

impl<'s> Evaluator<'s> {
    /// `None` if the knots or the weights do not fit the control points.
    pub fn new(spline: &'s Spline) -> Option<Self> {
        let degree = spline.degree as usize;
        let weights_fit = spline.weights.as_ref().is_none_or(|weights| {
            weights.len() == spline.control_points.len() && weights.iter().all(|&w| w > 0.0)
        });
        let evaluator = Self { spline, knots: spline.knot_vector()?, degree };
        let usable = weights_fit && degree <= MAX_DEGREE && evaluator.spans().next().is_some();
        usable.then_some(evaluator)
    }

    /// The spans that have a length.
    pub fn spans(&self) -> impl Iterator<Item = usize> {
        let all = self.degree..self.spline.control_points.len();
        all.filter(|&span| self.knots[span] < self.knots[span + 1])
    }

    /// Whether each span is a polynomial of degree 3 at most.
    pub(super) fn is_cubic(&self) -> bool {
        self.degree <= 3 && self.spline.weights.is_none()
    }

    /// De Boor's algorithm. `along` runs from 0 to 1 over the span.
    pub fn point(&self, span: usize, along: f64) -> DVec2 {
        let (knots, first) = (&self.knots, span - self.degree);
        let t = knots[span] + along * (knots[span + 1] - knots[span]);
        let mut points = [(DVec2::ZERO, 0.0); MAX_DEGREE + 1];
        for (point, at) in points.iter_mut().zip(first..=span) {
            let weight = self.spline.weights.as_ref().map_or(1.0, |weights| weights[at]);
            *point = (self.spline.control_points[at] * weight, weight);
        }
        for level in 1..=self.degree {
            for at in (level..=self.degree).rev() {
                let (low, high) = (knots[first + at], knots[span + 1 + at - level]);
                let share = (t - low) / (high - low);
                let ((a, v), (b, w)) = (points[at - 1], points[at]);
                points[at] = (a.lerp(b, share), v + (w - v) * share);
            }
        }
        let (point, weight) = points[self.degree];
        point / weight
    }
}
