//! `plugin model`: writes the model that an engine line checks, and the census of its design.
//!
//! The arguments and the census are private to this binary and the Python that it embeds.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::output;
use crate::cli::status::{Failure, Status};
use crate::rtl::design::{Design, Kind, MAPPED};
use crate::rtl::model::{Form, Model};

#[derive(Debug, clap::Args)]
pub(super) struct ModelArgs {
    design: PathBuf,
    /// The path of the files to write, less their endings
    stem: PathBuf,
    /// The properties are the cover statements, not the assertions
    #[arg(long)]
    cover: bool,
    /// They are the liveness assertions
    #[arg(long, conflicts_with = "cover")]
    live: bool,
    /// Write AIGER if the memories in the model have no more bits than this, and else BTOR2
    #[arg(long, value_name = "BITS")]
    aiger_up_to: Option<usize>,
    /// Yosys has mapped what it can, so a cell that is not understood is an error
    #[arg(long)]
    mapped: bool,
}

pub(super) fn run(args: &ModelArgs) -> Result<Status, Failure> {
    let design = Design::read(&args.design)?;
    let census = if args.mapped || !design.needs_techmap {
        let kind = Kind::asked(args.cover, args.live);
        let mut model = Model::new(&design, kind, Form::Btor)?;
        save(&design, &model, &args.stem)?;
        if args.aiger_up_to.is_some_and(|most| model.memory_bits <= most) {
            model = Model::new(&design, kind, Form::Aiger)?;
            save(&design, &model, &args.stem)?;
        }
        json!({
            "form": model.form,
            "statements": design.statements,
            "properties": model.properties,
            "assumptions": Vec::from_iter(design.all(Kind::Assume).map(|(position, _)| position)),
            "outside": model.outside,
            "has_hidden_words": design.memories.iter().any(|own| own.is_read && own.size < own.cells()),
            "warnings": design.warnings,
        })
    } else {
        json!({"unmapped": MAPPED})
    };
    output::save(&args.stem.with_extension("json"), census.to_string())?;
    Ok(Status::DONE)
}

/// Writes a model and its map file.
pub(super) fn save(design: &Design, model: &Model, stem: &Path) -> Result<(), Failure> {
    let (ending, map_ending) = match model.form {
        Form::Aiger => ("aig", "ywa"),
        Form::Btor => ("btor", "ywb"),
    };
    let path = stem.with_extension(ending);
    output::save(&path, model.file(&path.display().to_string())?)?;
    output::save(&stem.with_extension(map_ending), model.map(design).to_string())
}
