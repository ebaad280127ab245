//! Shares memory and threads among the jobs that run at once.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::parallel::lock;

/// What a job is expected to need: its plugins, and its models, which grow with its input.
const BYTES_PER_JOB: u64 = 64 << 20;
const BYTES_PER_INPUT_BYTE: u64 = 8;

pub struct Budget {
    most_bytes: u64,
    threads: usize,
    /// Held while waiting, so that small jobs cannot keep a large one out for ever.
    turn: Mutex<()>,
    in_use: Mutex<InUse>,
    freed: Condvar,
}

#[derive(Default)]
struct InUse {
    bytes: u64,
    jobs: usize,
}

pub struct Share<'b> {
    budget: &'b Budget,
    bytes: u64,
}

impl Budget {
    pub fn new(most_bytes: u64, threads: usize) -> Self {
        Self {
            most_bytes,
            threads,
            turn: Mutex::default(),
            in_use: Mutex::default(),
            freed: Condvar::new(),
        }
    }

    /// Waits until the job fits, or is alone.
    pub fn take(&self, input_bytes: u64) -> Share<'_> {
        let bytes = input_bytes.saturating_mul(BYTES_PER_INPUT_BYTE).saturating_add(BYTES_PER_JOB);
        let must_wait =
            |used: &mut InUse| used.jobs > 0 && used.bytes.saturating_add(bytes) > self.most_bytes;
        let _turn = lock(&self.turn);
        let waited = self.freed.wait_while(lock(&self.in_use), must_wait);
        let mut used = waited.unwrap_or_else(PoisonError::into_inner);
        *used = InUse { bytes: used.bytes + bytes, jobs: used.jobs + 1 };
        Share { budget: self, bytes }
    }
}

impl Share<'_> {
    /// For the shards of the job's next step.
    pub fn threads(&self) -> usize {
        self.budget.threads.div_ceil(lock(&self.budget.in_use).jobs)
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        let mut used = lock(&self.budget.in_use);
        *used = InUse { bytes: used.bytes - self.bytes, jobs: used.jobs - 1 };
        self.budget.freed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_does_not_fit_runs_alone_and_has_every_thread() {
        let budget = Budget::new(3 * BYTES_PER_JOB, 4);
        let small = [budget.take(0), budget.take(0)];
        assert_eq!(small[0].threads(), 2);
        std::thread::scope(|scope| {
            let large = scope.spawn(|| budget.take(1 << 30).threads());
            drop(small);
            assert_eq!(large.join().unwrap(), 4);
        });
    }
}
