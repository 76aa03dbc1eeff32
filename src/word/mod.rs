//! The graph of words and memories that every design and BTOR2 file is read into, its meaning, and
//! the passes that work on whole words.

mod builder;
mod graph;
mod interpreter;
pub(crate) mod narrow;
mod operator;
mod order;
pub(crate) mod patterns;
mod relation;
mod run;
pub(crate) mod semantics;
mod value;

pub(crate) use graph::{Graph, Node, NodeId, Op, Root, Sort, State, Statement};
pub(crate) use interpreter::Interpreter;
pub(crate) use operator::{Binary, Unary};
pub(crate) use relation::Functional;
pub(crate) use run::{Column, Frame, Run};
pub(crate) use value::{Given, Value};
