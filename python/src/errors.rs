//! The library's errors as the package's exceptions.

use kspine::Error;
use pyo3::prelude::*;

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
