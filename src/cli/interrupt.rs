//! Ctrl-C. The first lets running jobs end. A second quits at once, which is as safe as a kill.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::terminal;

pub(super) fn stop_flag() -> Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    Arc::clone(FLAG.get_or_init(|| {
        // A program that embeds the command may have its own handler, and then keeps it.
        let _ = ctrlc::set_handler(|| {
            if stop_flag().swap(true, Ordering::Relaxed) {
                std::process::exit(1);
            }
            terminal::aside("Stopping after the running jobs. Press Ctrl-C again to quit now.");
        });
        Arc::default()
    }))
}
