//! Settles `1,234` and `01/02/2024` by what the cells around them allow.

/// Which of `N` ways of spelling are still possible.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Conventions<const N: usize>([bool; N]);

impl<const N: usize> Conventions<N> {
    pub const ANY: Self = Self([true; N]);
    pub const NONE: Self = Self([false; N]);

    /// Only the chosen one, if there is a choice.
    pub fn chosen(choice: Option<usize>) -> Self {
        Self(std::array::from_fn(|at| choice.is_none_or(|choice| choice == at)))
    }

    /// Those under which a cell can be read. A cell that none can read rules out none.
    pub fn allowed_by<T>(readings: [Option<T>; N]) -> Self {
        let allowed = Self(readings.map(|reading| reading.is_some()));
        if allowed == Self::NONE { Self::ANY } else { allowed }
    }

    pub fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] && other.0[at]))
    }

    pub fn keep<T: Copy>(self, readings: [Option<T>; N]) -> [Option<T>; N] {
        std::array::from_fn(|at| readings[at].filter(|_| self.0[at]))
    }

    /// The one meaning that is left, if just one is.
    pub fn settle<T: Copy + PartialEq>(self, readings: [Option<T>; N]) -> Option<T> {
        let mut meanings = self.keep(readings).into_iter().flatten();
        meanings.next().filter(|first| meanings.all(|other| other == *first))
    }
}
