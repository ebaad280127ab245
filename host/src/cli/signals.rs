//! Stops at once when told to, and leaves no hidden file behind.

use std::process;

use crate::files::discard_all_staged;

const INTERRUPT: i32 = 2;

/// A hangup is left alone: a handler for it would undo `nohup`.
pub fn stop_tidily() {
    _ = ctrlc::set_handler(|| stop(INTERRUPT));
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGTERM, SIGXFSZ};
        // Once `SIGXFSZ` is caught, passing `ulimit -f` fails one job, as a full disk does.
        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGTERM, SIGXFSZ]) else {
            return;
        };
        std::thread::spawn(move || signals.forever().find(|&signal| signal == SIGTERM).map(stop));
    }
}

fn stop(signal: i32) {
    let _guard = discard_all_staged();
    process::exit(128 + signal);
}
