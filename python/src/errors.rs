//! The library's errors as the package's exceptions.

use kspine::{Error, Mention, SettingValue};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// A setting's value as Python has it, with `...` for any value.
fn to_python(py: Python<'_>, value: SettingValue) -> PyResult<Py<PyAny>> {
    match value {
        SettingValue::Switch(is_on) => is_on.into_py_any(py),
        SettingValue::Number(number) if number.fract() == 0.0 => (number as i64).into_py_any(py),
        SettingValue::Number(number) => number.into_py_any(py),
        SettingValue::Text(text) => text.into_py_any(py),
        _ => Ok(py.Ellipsis()),
    }
}

/// A message of the library's, with each setting replaced by `spell(key, value)`.
#[pyfunction]
pub fn respell(message: &str, spell: &Bound<'_, PyAny>) -> PyResult<String> {
    let mut failure = None;
    let spelled = Mention::respell(message, |Mention { key, value, .. }| {
        let spelled =
            to_python(spell.py(), value).and_then(|value| spell.call1((key, value))?.extract());
        spelled.unwrap_or_else(|error| {
            failure = Some(error);
            String::new()
        })
    });
    failure.map_or(Ok(spelled), Err)
}

fn exception(py: Python<'_>, error: &Error) -> PyResult<PyErr> {
    let class = match error {
        Error::Io { source, .. } if source.kind() == std::io::ErrorKind::NotFound => {
            "MissingFileError"
        }
        Error::Io { .. } | Error::Occupied { .. } => "FileError",
        Error::Input { .. } | Error::Damaged { .. } | Error::NewerFormat { .. } => "InputError",
        Error::UnknownVertex { .. } => "UnknownVertexError",
        Error::NotANeighbour { .. } => "NotANeighbourError",
        Error::Contradiction { .. } => "ContradictionError",
        Error::NoTarget(_) => "NoTargetError",
        Error::Strategy { .. } => "StrategyError",
        Error::Invalid(_) => "InvalidError",
        _ => "Error",
    };
    let errors = py.import("kspine._errors")?;
    let message = errors.call_method1("spelled", (error.to_string(),))?;
    let exception = errors.call_method1(class, (message,))?;
    let settings = PyDict::new(py);
    for Mention { key, value, .. } in error.settings() {
        settings.set_item(key, to_python(py, value)?)?;
    }
    exception.setattr("settings", settings)?;
    match error {
        Error::Io { source, .. } => exception.setattr("errno", source.raw_os_error())?,
        Error::Strategy { strategy, prediction, target, .. } => {
            exception.setattr("strategy", strategy)?;
            exception.setattr("prediction", prediction)?;
            exception.setattr("target", target)?;
        }
        _ => {}
    }
    Ok(PyErr::from_value(exception))
}

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for kspine::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            Python::attach(|py| exception(py, &error).unwrap_or_else(|other| other))
        })
    }
}
