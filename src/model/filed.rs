//! A model that is searched in one form, while its reports and witnesses are about another.

use std::sync::Arc;

use super::{Carry, Filed, Model, Witness};
use crate::error::Error;

impl Model {
    /// The same, filed as a model with the same properties, to which `carry` takes each witness.
    pub(crate) fn filed_as(&self, model: Self, carry: Box<Carry>) -> Self {
        Self { filed: Some(Arc::new(Filed { model, carry })), ..self.clone() }
    }

    /// The model that a report is about.
    pub(crate) fn on_file(&self) -> &Self {
        self.filed.as_ref().map_or(self, |filed| &filed.model)
    }

    /// The same failure in that model.
    pub(crate) fn for_file(&self, witness: Witness) -> Result<Witness, Error> {
        match &self.filed {
            Some(filed) => (filed.carry)(&witness),
            None => Ok(witness),
        }
    }
}
