//! Proofs for people: the lemmas and exclusions, in the design's own names.
//!
//! A small function is spelt out as in Verilog. A large one is shown by the signals that it reads.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use super::helpers::{BRIEF, USUAL_DEPTH};
use super::ledger::describe;
use crate::circuit::{Aig, Lemma, LemmaKind, Lit, Node, Proof, Shape};
use crate::format::aiger::{Names, Symbols};
use crate::{Cancel, Error};

/// The most operators in one operand of a lemma that are spelt out.
const SPELT_OPERATORS: usize = 12;
/// The most signals that are listed for a function too large to spell out.
const LISTED_SIGNALS: usize = 12;

impl Outcome {
    /// The proofs as text for people. Its layout may change between releases.
    ///
    /// # Errors
    /// [`Error::NoProof`] if nothing was proved. It needs [`Options::keep_proofs`](crate::Options).
    pub fn explanation(&self) -> Result<String, Error> {
        let symbols = self.proved_encoding()?.symbols();
        let mut text = String::new();
        self.explain(&mut text, &symbols).expect("writing to a string cannot fail");
        Ok(text)
    }

    fn explain(&self, out: &mut String, symbols: &Symbols) -> fmt::Result {
        writeln!(out, "Proofs for {}", self.model.name())?;
        writeln!(out, "Each lemma holds in every reachable step, and may lean on earlier ones.")?;
        if let Some(gap) = &self.proofs.gap {
            writeln!(out, "Some lemmas are missing: {gap}.")?;
        }
        let helpers = self.helpers_within(BRIEF, USUAL_DEPTH, &Cancel::new());
        let is_in_words = helpers.is_enough() && self.proofs.gap.is_none();
        if is_in_words {
            writeln!(
                out,
                "\nIn the design's words, the properties below are inductive over {} steps with:",
                helpers.steps()
            )?;
            helpers.assertions().iter().try_for_each(|line| writeln!(out, "  {line}"))?;
            writeln!(out, "{}", if helpers.assertions().is_empty() { "  no lemma\n" } else { "" })?;
            writeln!(out, "The engines found them so.")?;
        }
        let no_lemmas = Proof::default();
        let proof = self.proofs.joined.as_ref().unwrap_or(&no_lemmas);
        let speller = Speller::new(proof, symbols);
        let mut shown = FxHashSet::default();
        for part in &self.proofs.parts {
            writeln!(out)?;
            let kind = if self.model.is_live() { 'j' } else { 'b' };
            for property in &part.properties {
                match self.model.property_name(property.0) {
                    Some(name) => writeln!(out, "Property {kind}{} ({name}) holds.", property.0)?,
                    None => writeln!(out, "Property {kind}{} holds.", property.0)?,
                }
            }
            writeln!(out, "By {}: {}.", part.prover, describe(part.reason))?;
            for lemma in &proof.lemmas[part.lemmas.clone()] {
                // A function that is too large to spell says nothing that the words have not said.
                let is_opaque = lemma.kind == LemmaKind::Circuit;
                if shown.insert(lemma.holds) && !(is_in_words && is_opaque) {
                    speller.lemma(out, lemma)?;
                }
            }
        }
        Ok(())
    }
}

struct Speller<'a> {
    aig: &'a Aig,
    names: FxHashMap<Node, String>,
}

impl<'a> Speller<'a> {
    fn new(proof: &'a Proof, symbols: &Symbols) -> Self {
        let mut names = FxHashMap::default();
        let mut name_all = |leaves: &[Lit], given: &Names, kind: &str| {
            for (place, leaf) in leaves.iter().enumerate() {
                let name = given.get(&place).and_then(|names| names.split_whitespace().next());
                let name = name.map_or_else(|| format!("{kind}{place}"), str::to_owned);
                names.insert(leaf.node(), name);
            }
        };
        let history: Vec<Lit> = proof.history.iter().map(|latch| latch.lit).collect();
        name_all(&proof.inputs, &symbols.inputs, "i");
        name_all(&proof.latches, &symbols.latches, "l");
        name_all(&history, &Names::new(), "history");
        Self { aig: &proof.aig, names }
    }

    fn lemma(&self, out: &mut String, lemma: &Lemma) -> fmt::Result {
        match &lemma.kind {
            LemmaKind::Clause => writeln!(out, "  clause       {}", self.clause(lemma.holds)),
            LemmaKind::Equivalence => {
                writeln!(out, "  equivalence  {}", self.equation(lemma.holds))
            }
            LemmaKind::Circuit => writeln!(out, "  circuit      {}", self.operand(lemma.holds)),
            LemmaKind::Sequence(rows) => {
                writeln!(out, "  sequence     {}", self.operand(lemma.holds))?;
                writeln!(out, "    that is, no failure follows if just these inputs are 1:")?;
                for (step, row) in rows.iter().enumerate() {
                    let ones: Vec<String> = row.iter().map(|&lit| self.operand(lit)).collect();
                    let ones = if ones.is_empty() { "(none)".to_owned() } else { ones.join(", ") };
                    writeln!(out, "    step +{step}: {ones}")?;
                }
                Ok(())
            }
        }
    }

    fn clause(&self, holds: Lit) -> String {
        let (mut pending, mut seen, mut operands) = (vec![holds], FxHashSet::default(), Vec::new());
        while let Some(lit) = pending.pop() {
            match self.aig.shape(lit.node()) {
                _ if !seen.insert(lit) => {}
                Shape::And(a, b) if lit.is_negated() => pending.extend([!b, !a]),
                _ => operands.push(self.operand(lit)),
            }
        }
        operands.join(" | ")
    }

    fn equation(&self, holds: Lit) -> String {
        let (left, right) = match self.aig.shape(holds.node()) {
            Shape::Xor(a, b) => (a, b.negate_if(!holds.is_negated())),
            _ => (holds, Lit::TRUE),
        };
        let right = right.negate_if(left.is_negated());
        format!("{} == {}", self.operand(left.positive()), self.operand(right))
    }

    fn operand(&self, lit: Lit) -> String {
        self.spell(lit, &mut { SPELT_OPERATORS }).unwrap_or_else(|| self.summary(lit))
    }

    /// The expression for `lit`, if it needs no more than `operators`.
    fn spell(&self, lit: Lit, operators: &mut usize) -> Option<String> {
        let shape = self.aig.shape(lit.node());
        if shape != Shape::Leaf {
            *operators = operators.checked_sub(1)?;
        }
        let negated = lit.is_negated();
        let mut spell = |operand: Lit| self.spell(operand, operators);
        Some(match shape {
            Shape::Leaf if lit.is_constant() => lit.code().to_string(),
            Shape::Leaf => format!("{}{}", if negated { "!" } else { "" }, self.name(lit)),
            Shape::And(a, b) if negated => format!("({} | {})", spell(!a)?, spell(!b)?),
            Shape::And(a, b) => format!("({} & {})", spell(a)?, spell(b)?),
            Shape::Xor(a, b) => format!("({} ^ {})", spell(a)?, spell(b.negate_if(negated))?),
            Shape::Mux(condition, a, b) => {
                let (a, b) = (a.negate_if(negated), b.negate_if(negated));
                format!("({} ? {} : {})", spell(condition)?, spell(a)?, spell(b)?)
            }
        })
    }

    fn summary(&self, lit: Lit) -> String {
        let (mut pending, mut seen, mut leaves) = (vec![lit], FxHashSet::default(), Vec::new());
        while let Some(lit) = pending.pop() {
            if seen.insert(lit.node()) {
                match self.aig.operands(lit.node()) {
                    Some(operands) => pending.extend(operands),
                    None => leaves.push(lit.positive()),
                }
            }
        }
        leaves.sort_unstable();
        let listed: Vec<&str> = leaves.iter().take(LISTED_SIGNALS).map(|&l| self.name(l)).collect();
        let more = match leaves.len() - listed.len() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        format!("<{} gates over {}{more}>", seen.len() - leaves.len(), listed.join(", "))
    }

    fn name(&self, leaf: Lit) -> &str {
        self.names.get(&leaf.node()).map_or("?", String::as_str)
    }
}
