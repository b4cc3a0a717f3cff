//! The registry that holds a call's Python strategies and pricing schemes.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use truebid::{Registry, SettingError};

use crate::errors::{Raised, to_python};
use crate::pricing::PythonScheme;
use crate::strategy::PythonStrategy;

/// By name, what makes a fresh one of each.
#[derive(FromPyObject)]
pub struct Plugins {
    strategies: BTreeMap<String, Py<PyAny>>,
    schemes: BTreeMap<String, Py<PyAny>>,
}

impl Plugins {
    pub fn into_registry(self, raised: &Raised) -> PyResult<Registry> {
        let mut registry = Registry::default();
        for (name, new_player) in self.strategies {
            if registry.has_strategy(&name) {
                let message = format!("{name} is the name of a built-in strategy. Give yours another");
                return Err(crate::errors::InputError::new_err(message));
            }
            let raised = raised.clone();
            registry = registry.with_strategy(&name, "A strategy written in Python", &[], move |_| {
                let strategy = PythonStrategy::new(&new_player, &raised);
                Ok(Box::new(strategy.map_err(|error| SettingError::new("kind", error.to_string()))?))
            });
        }
        for (name, new_pricer) in self.schemes {
            let mut scheme = PythonScheme::new(new_pricer, raised);
            let added = registry.with_scheme(&name, "A scheme written in Python", move |window| scheme.price(window));
            registry = added.map_err(to_python)?;
        }
        Ok(registry)
    }
}
