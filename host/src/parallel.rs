//! Threads with room for a plugin's stack, and results that do not depend on their number.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, Scope, ScopedJoinHandle};

/// What a plugin may use of its thread's stack. Only the pages that it touches take memory.
pub const PLUGIN_STACK_BYTES: usize = 48 << 20;
const HOST_STACK_BYTES: usize = 16 << 20;

thread_local! {
    static HAS_LARGE_STACK: Cell<bool> = const { Cell::new(false) };
}

pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if HAS_LARGE_STACK.get() {
        return work();
    }
    thread::scope(|scope| spawn(scope, work).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Does `work` on each item and hands the results to `take` in order, until that breaks.
pub fn in_order<I: Sync, T: Send>(
    items: &[I],
    threads: usize,
    work: impl Fn(&I) -> T + Sync,
    mut take: impl FnMut(T) -> ControlFlow<()>,
) {
    let threads = threads.clamp(1, items.len().max(1));
    if threads == 1 && HAS_LARGE_STACK.get() {
        _ = items.iter().map(work).try_for_each(take);
        return;
    }
    let (next, work) = (&AtomicUsize::new(0), &work);
    let (sender, results) = mpsc::channel();
    thread::scope(|scope| {
        for sender in vec![sender; threads] {
            spawn(scope, move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(item) = items.get(index) else { break };
                    _ = sender.send((index, work(item)));
                }
            });
        }
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (index, result) in results {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                due += 1;
                if take(result).is_break() {
                    return next.store(items.len(), Ordering::Relaxed);
                }
            }
        }
    });
}

/// No lock of the host guards a value that a panic could leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> ScopedJoinHandle<'scope, T> {
    let thread = thread::Builder::new().stack_size(PLUGIN_STACK_BYTES + HOST_STACK_BYTES);
    let started = thread.spawn_scoped(scope, || {
        HAS_LARGE_STACK.set(true);
        work()
    });
    started.expect("the system has room for a thread")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_until_the_break() {
        let items: Vec<u64> = (0..200).collect();
        for threads in [1, 2, 7] {
            let mut taken = Vec::new();
            let work = |&item: &u64| {
                thread::sleep(std::time::Duration::from_micros(item % 5 * 100));
                item
            };
            in_order(&items, threads, work, |item| {
                taken.push(item);
                if item < 150 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            assert_eq!(taken, items[..=150]);
        }
    }
}
