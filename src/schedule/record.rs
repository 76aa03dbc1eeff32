//! The scheduler's view of the verdicts.

use crate::circuit::PropertyId;
use crate::worker::Standing;

/// What the scheduler reads of the verdicts.
pub(crate) trait Record {
    fn standing(&self, property: PropertyId) -> Standing;

    /// The steps in which workers may take it that the property does not fail.
    fn safe_steps(&self, property: PropertyId) -> usize;
}
