//! The build's environment variables.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::inputs::Ledger;

/// The variables that are UTF-8.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    variables: BTreeMap<String, String>,
    ledger: Arc<Ledger>,
}

impl Environment {
    /// These variables. Each one that is asked for goes into the ledger.
    pub fn new(
        variables: impl IntoIterator<Item = (String, String)>,
        ledger: &Arc<Ledger>,
    ) -> Self {
        Environment {
            variables: variables.into_iter().collect(),
            ledger: Arc::clone(ledger),
        }
    }

    pub(super) fn ledger(&self) -> &Arc<Ledger> {
        &self.ledger
    }

    /// A variable's value.
    pub fn get(&self, name: &str) -> Option<&String> {
        self.ledger.variable(name);
        self.variables.get(name)
    }

    /// Every variable whose name has this start.
    pub fn starting_with<'a>(
        &'a self,
        prefix: &'a str,
    ) -> impl Iterator<Item = (&'a String, &'a String)> {
        self.variables
            .iter()
            .filter(move |(name, _)| name.starts_with(prefix))
    }
}
