//! The graph of words and memories that every design and BTOR2 file is read into, its meaning, and
//! the passes that work on whole words.

mod builder;
mod classes;
mod copy;
mod facts;
mod graph;
mod interpreter;
mod logic;
mod names;
pub(crate) mod narrow;
mod operator;
mod order;
pub(crate) mod patterns;
mod relation;
mod run;
pub(crate) mod semantics;
mod spelling;
mod value;

pub(crate) use classes::Classes;
pub(crate) use copy::Images;
pub(crate) use facts::Facts;
pub(crate) use graph::{Graph, Node, NodeId, Op, Root, Sort, State, Statement};
pub(crate) use interpreter::Interpreter;
pub(crate) use names::{Name, Names, is_made_up};
pub(crate) use operator::{Binary, Unary};
pub(crate) use relation::Functional;
pub(crate) use run::{Column, Frame, Run};
pub(crate) use spelling::Spelling;
pub(crate) use value::{Given, Value};
