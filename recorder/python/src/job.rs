//! A command on a thread of its own, so that Python is free to show its progress and to take Ctrl-C.

use crate::{failure, locked};
use cohue::host::Host;
use pyo3::prelude::*;
use std::ffi::OsString;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

#[pyclass(frozen, module = "cohue._native")]
pub struct Job {
    host: Arc<Host>,
    answer: Mutex<Receiver<Result<bool, String>>>,
}

#[pymethods]
impl Job {
    #[new]
    fn start(words: Vec<OsString>, scenarios: Vec<(String, String)>) -> PyResult<Self> {
        let (host, (sender, answer)) = (Arc::new(Host::with_scenarios(scenarios)), channel());
        let its_host = Arc::clone(&host);
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let answer = cohue::cli::run_for(&its_host, &words);
            // Python may have stopped waiting.
            let _ = sender.send(answer.map_err(|error| error.to_string()));
        })?;
        Ok(Self { host, answer: Mutex::new(answer) })
    }

    /// Whether its answer is yes, or `None` if it has none within so many seconds.
    fn wait(&self, py: Python<'_>, seconds: f64) -> PyResult<Option<bool>> {
        match py.detach(|| locked(&self.answer).recv_timeout(Duration::from_secs_f64(seconds))) {
            Ok(answer) => answer.map(Some).map_err(failure),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(failure("the command stopped unexpectedly")),
        }
    }

    fn interrupt(&self) {
        self.host.interrupt();
    }

    fn progress(&self) -> Option<(String, u64, u64)> {
        self.host.transcript().progress.clone()
    }

    fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.host.transcript().warnings)
    }

    fn printed(&self) -> String {
        self.host.transcript().printed.clone()
    }
}
