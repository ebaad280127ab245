/// A pattern of a line type or a hatch, as dashes and gaps in turn.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Dashes {
    /// Dash, gap, dash, gap.
    pub lengths: Vec<f64>,
    /// How far into the pattern the first dash starts.
    pub lead: f64,
}

impl Dashes {
    /// `None` if the pattern has no gap. It has no lengths if it has nothing but gaps.
    pub fn new(pattern: &[f64], scale: f64) -> Option<Self> {
        pattern.iter().find(|&&length| length < 0.0)?;
        let gaps = pattern.iter().take_while(|&&length| length < 0.0).count();
        let (leading, rest) = pattern.split_at(gaps);
        let mut lengths: Vec<f64> = Vec::new();
        for &length in rest.iter().chain(leading) {
            let gap_is_due = lengths.len() % 2 == 1;
            if gap_is_due == (length < 0.0) {
                lengths.push(length.abs() * scale);
            } else if let Some(last) = lengths.last_mut() {
                *last += length.abs() * scale;
            }
        }
        if lengths.len() % 2 == 1 {
            lengths.push(0.0);
        }
        Some(Self { lengths, lead: -leading.iter().sum::<f64>() * scale })
    }

    pub fn period(&self) -> f64 {
        self.lengths.iter().sum()
    }

    /// Where each dash of one period starts and ends.
    pub fn spans(&self) -> impl Iterator<Item = (f64, f64)> {
        self.lengths.chunks(2).scan(0.0, |at, pair| {
            let start = *at;
            *at += pair[0] + pair[1];
            Some((start, start + pair[0]))
        })
    }
}
