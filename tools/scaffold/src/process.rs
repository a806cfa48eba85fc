//! Runs one command under its timeout.

use std::io;
use std::path::Path;
use std::process::{self, Stdio};
use std::time::{Duration, Instant};

use crate::launch::launcher;
use crate::plan::Command;

const LONGEST_PAUSE: Duration = Duration::from_millis(20);

pub fn run(command: &Command, folder: &Path) -> io::Result<()> {
    let mut job = Job::start(launcher(command, folder)?.stdin(Stdio::null()))?;
    let started = Instant::now();
    let reason = loop {
        match job.shell.try_wait()? {
            _ if job.is_interrupted() => break "it was interrupted".to_owned(),
            Some(status) if status.success() => return Ok(()),
            Some(status) => return Err(io::Error::other(status.to_string())),
            None if started.elapsed() >= command.timeout => {
                break format!("it timed out after {} s", command.timeout.as_secs());
            }
            None => std::thread::sleep(started.elapsed().min(LONGEST_PAUSE)),
        }
    };
    job.kill();
    job.shell.wait()?;
    Err(io::Error::other(reason))
}

/// A shell and all that it starts.
struct Job {
    shell: process::Child,
    #[cfg(unix)]
    watch: signals::Watch,
}

#[cfg(unix)]
impl Job {
    fn start(shell: &mut process::Command) -> io::Result<Self> {
        let watch = signals::Watch::start()?;
        Ok(Self { shell: std::os::unix::process::CommandExt::process_group(shell, 0).spawn()?, watch })
    }

    fn is_interrupted(&self) -> bool {
        self.watch.has_fired()
    }

    fn kill(&mut self) {
        use rustix::process::{Pid, Signal, kill_process_group};
        // It fails only if the group has already ended.
        let _ = kill_process_group(Pid::from_child(&self.shell), Signal::KILL);
    }
}

#[cfg(not(unix))]
impl Job {
    fn start(shell: &mut process::Command) -> io::Result<Self> {
        Ok(Self { shell: shell.spawn()? })
    }

    fn is_interrupted(&self) -> bool {
        false
    }

    fn kill(&mut self) {
        // This also ends the shell's children. If it fails, the shell at least is ended.
        let mut end_tree = process::Command::new("taskkill");
        let _ = end_tree.args(["/f", "/t", "/pid", &self.shell.id().to_string()]).output();
        let _ = self.shell.kill();
    }
}

/// A process group of its own does not get the terminal's Ctrl-C, so this process must outlive the signal to end it.
#[cfg(unix)]
mod signals {
    use std::io;
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::SeqCst;
    use std::sync::{Arc, LazyLock};

    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::flag;

    struct Flags {
        /// While this is set, the signals end the process as usual.
        is_idle: Arc<AtomicBool>,
        has_fired: Arc<AtomicBool>,
    }

    static FLAGS: LazyLock<io::Result<Flags>> = LazyLock::new(|| {
        let flags = Flags { is_idle: Arc::new(true.into()), has_fired: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, flags.is_idle.clone())?;
            flag::register(signal, flags.has_fired.clone())?;
        }
        Ok(flags)
    });

    /// Catches the signals for as long as it lives.
    pub struct Watch(&'static Flags);

    impl Watch {
        pub fn start() -> io::Result<Self> {
            let flags = FLAGS.as_ref().map_err(io::Error::other)?;
            flags.has_fired.store(false, SeqCst);
            flags.is_idle.store(false, SeqCst);
            Ok(Self(flags))
        }

        pub fn has_fired(&self) -> bool {
            self.0.has_fired.load(SeqCst)
        }
    }

    impl Drop for Watch {
        fn drop(&mut self) {
            self.0.is_idle.store(true, SeqCst);
        }
    }
}
