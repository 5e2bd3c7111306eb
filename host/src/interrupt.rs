//! Ctrl-C and SIGTERM. Either asks the build to stop, and a second Ctrl-C ends the process at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Whether the user has asked the build to stop. The default is tied to no signal.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

static INSTALLED: OnceLock<Interrupt> = OnceLock::new();

impl Interrupt {
    /// The exit status of an interrupted build.
    pub const EXIT_STATUS: u8 = 130;

    /// Takes over the signals for the rest of the process's life.
    pub fn install() -> Self {
        let install = || {
            let interrupt = Self::default();
            let raised = || Arc::clone(&interrupt.0);
            // Without a handler a signal still ends the build, and the state survives that.
            let _ = flag::register_conditional_shutdown(SIGINT, Self::EXIT_STATUS.into(), raised());
            for signal in [SIGINT, SIGTERM] {
                let _ = flag::register(signal, raised());
            }
            interrupt
        };
        INSTALLED.get_or_init(install).clone()
    }

    /// The one that has taken over the signals. Until then a signal ends the process.
    pub fn installed() -> Option<&'static Self> {
        INSTALLED.get()
    }

    /// Whether a signal has come.
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
