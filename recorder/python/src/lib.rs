//! `cohue._native`: the library's calls, for the Python package around it. `cohue/_native.pyi` gives their types.

mod job;
mod reader;
mod stepper;

use cohue::shared::compare::Comparison;
use cohue::shared::recording::Recording;
use cohue_picture::page::{self, Setup};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Long work takes the GIL back this often, to see whether Ctrl-C was pressed.
const SIGNAL_CHECK: Duration = Duration::from_millis(50);

pyo3::create_exception!(
    cohue,
    CohueError,
    PyException,
    "Bad input, or a failure. It names the place, the cause and the fix."
);

fn failure(error: impl ToString) -> PyErr {
    CohueError::new_err(error.to_string())
}

/// Take it only without the GIL, since whoever holds it may be at work for long.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| cohue::cli::main(words))
}

/// Says how a job on a cluster starts the command line.
#[pyfunction]
fn set_launcher(words: Vec<PathBuf>) {
    cohue::shell::LAUNCHER.get_or_init(|| words);
}

/// A value in JSON, as TOML on one line.
#[pyfunction]
fn toml_value(json: &str) -> PyResult<String> {
    Ok(serde_json::from_str::<toml::Value>(json).map_err(failure)?.to_string())
}

/// How two recordings differ, unless they match.
#[pyfunction]
fn difference(py: Python<'_>, a: PathBuf, b: PathBuf, tolerance: f64) -> PyResult<Option<String>> {
    py.detach(|| {
        let [a, b] = [a, b].map(|path| Recording::open(path).map_err(failure));
        let comparison = Comparison::of(&a?, &b?, tolerance).map_err(failure)?;
        Ok((!comparison.is_same()).then(|| comparison.to_string()))
    })
}

/// An HTML element that plays a recording, for a notebook.
#[pyfunction]
fn player(py: Python<'_>, path: PathBuf) -> PyResult<String> {
    py.detach(|| {
        let recording = Recording::open(path).map_err(failure)?;
        let page =
            page::page(&[recording.into()], &Setup::with_room(Setup::ROOM_WITHIN), &|_, _, _| ());
        Ok(page::as_an_element(&page.map_err(failure)?.html))
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("CohueError", module.py().get_type::<CohueError>())?;
    module.add_class::<job::Job>()?;
    module.add_class::<reader::Reader>()?;
    module.add_class::<stepper::Stepper>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(player, module)?)?;
    module.add_function(wrap_pyfunction!(set_launcher, module)?)?;
    module.add_function(wrap_pyfunction!(toml_value, module)?)?;
    module.add_function(wrap_pyfunction!(difference, module)?)
}
