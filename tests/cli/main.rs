//! The command line and the library, used as a user would.

mod answers;
mod cache;
mod certificates;
mod faults;
mod harness;
mod invariants;
mod library;
mod liveness;
mod pqe;
mod released;
mod reports;
mod resuming;
mod settings;
mod shards;
mod stopping;
mod why;
