/// How closely facets follow what is curved, and how near is the same place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tolerance {
    /// The greatest distance from a chord to its curve.
    pub chord: f64,
    /// The greatest turn from one chord to the next, in radians.
    pub angle: f64,
    /// Faces that are closer than this touch.
    pub gap: f64,
}

/// Keeps an absurd radius from taking all memory.
const MOST_CHORDS: f64 = 4096.0;

impl Tolerance {
    /// How many chords an arc needs.
    pub fn chords(&self, radius: f64, sweep: f64) -> usize {
        let step = (8.0 * self.chord / radius.abs()).sqrt().min(self.angle);
        let chords = (sweep.abs() / step - 1e-6).ceil().min(MOST_CHORDS);
        (chords as usize).max(1)
    }

    /// The same tolerance for coordinates that are `factor` times as large.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self { chord: self.chord * factor, gap: self.gap * factor, ..self }
    }
}
