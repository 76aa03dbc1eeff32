//! The models of a job's design: words for the search, and bits if a file is to be about AIGER.

use std::path::Path;
use std::sync::Arc;

use proveprop::Limits;
use proveprop::rtl::{Design, Error, Export, Form, Kind, dotted};

use super::plan::Choice;
use crate::cli::check::Subject;
use crate::cli::output;
use crate::cli::status::Failure;

#[derive(Clone)]
pub(super) struct Models {
    pub(super) words: Arc<Export>,
    /// What the check's files are about: the same, or its AIGER form.
    pub(super) filed: Arc<Export>,
    pub(super) kind: Kind,
    pub(super) folder: String,
}

/// Makes a model under its file's name, and writes it with its map file.
fn save(
    form: Form,
    folder: &str,
    make: impl FnOnce(&str) -> Result<Export, Error>,
) -> Result<Arc<Export>, Failure> {
    let endings = if form == Form::Aiger { ["aig", "ywa"] } else { ["btor", "ywb"] };
    let [name, map] = endings.map(|ending| format!("{folder}/model.{ending}"));
    let export = make(&name)?;
    output::save(Path::new(&name), &export.file)?;
    output::save(Path::new(&map), &export.map)?;
    Ok(Arc::new(export))
}

impl Models {
    pub(super) fn save(
        design: &Arc<Design>,
        (kind, aiger_up_to): (Kind, Option<usize>),
        folder: &str,
        limits: Limits,
    ) -> Result<Self, Failure> {
        let save =
            |form| save(form, folder, |name| Export::new(design, (kind, form), name, &limits));
        let words = save(Form::Btor)?;
        let is_aiger = aiger_up_to.is_some_and(|most| words.memory_bits <= most);
        let filed = if is_aiger { save(Form::Aiger)? } else { Arc::clone(&words) };
        Ok(Self { words, filed, kind, folder: folder.to_owned() })
    }

    /// The AIGER model that `trace.aiw` is about, if the other files are about the words.
    pub(super) fn save_bits(&self) -> Result<Arc<Export>, Failure> {
        save(Form::Aiger, &self.folder, |name| {
            Export::for_witnesses(&self.words.design, self.kind, name)
        })
    }

    pub(super) fn subject(&self, choices: &[Choice]) -> Result<Subject, Failure> {
        let words = self.words.model.clone();
        let filed = (self.filed.form == Form::Aiger).then(|| self.filed.model.clone());
        let model = if filed.is_some() { self.words.filed_as(&self.filed) } else { words.clone() };
        let found = choices.iter().map(|choice| self.find(choice));
        Ok(Subject {
            model,
            filed,
            words,
            observed: None,
            properties: found.collect::<Result<Vec<_>, _>>()?.concat(),
        })
    }

    fn find(&self, choice: &Choice) -> Result<Vec<usize>, Failure> {
        let path = match choice {
            &Choice::Position(index) => return Ok(vec![index]),
            Choice::Path(path) => path,
        };
        // SymbiYosys doubles some backslashes.
        let plain = |path: &[String]| {
            Vec::from_iter(path.iter().map(|name| name.trim_start_matches('\\').to_owned()))
        };
        let (Export { design, properties, .. }, wanted) = (&*self.words, plain(path));
        let is_it = |&index: &usize| plain(&design.statements[properties[index]].path) == wanted;
        let found = Vec::from_iter((0..properties.len()).filter(is_it));
        let missing =
            || Failure::Message(format!("the model lacks the statement {}", dotted(path)));
        Some(found).filter(|found| !found.is_empty()).ok_or_else(missing)
    }
}
