//! The SymbiYosys job for some source files.

use std::path::{Component, Path, PathBuf};

use proveprop::rtl::sva::{LENIENCE, Sources};

use super::args::{DesignArgs, identifier};
use crate::cli::status::Failure;

/// The names, within the task's folder, of the files that the engine is asked for.
pub(super) const HELPERS: &str = "helpers.sv";
pub(super) const COVERAGE: &str = "coverage.info";
const DEPTH_OF_GOALS: usize = 1000;

/// Turns an assumption that Yosys's `add` has made into one about the first step.
const FIRST_STEP: &str = r#"[file proveprop_reset.v]
(* techmap_celltype = "proveprop_high proveprop_low" *)
module first_step #(parameter _TECHMAP_CELLTYPE_ = "") (input A, EN);
  wire is_first;
  \$initstate first (.Y(is_first));
  \$assume _TECHMAP_REPLACE_ (.A(_TECHMAP_CELLTYPE_ == "proveprop_high" ? A : !A), .EN(is_first));
endmodule
"#;

pub(super) struct Job<'a> {
    args: &'a DesignArgs,
    sources: Sources,
    pub(super) top: String,
    /// The folder that the job's folder of sources stands for.
    root: PathBuf,
}

/// Whether a job or a script would take this for more than a character of a path.
fn is_special(character: char) -> bool {
    character.is_whitespace() || character.is_control() || "\"#$*:;?[\\]~,".contains(character)
}

pub(super) fn is_plain(path: &Path) -> bool {
    path.to_str().is_some_and(|own| !own.contains(is_special))
}

/// With no `.` or `..` in it.
pub(super) fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_default().components() {
        if part == Component::ParentDir { _ = plain.pop() } else { plain.push(part) }
    }
    plain
}

impl<'a> Job<'a> {
    pub(super) fn new(args: &'a DesignArgs) -> Result<Self, Failure> {
        let marked = |option: &str, values: &[String]| {
            Vec::from_iter(values.iter().flat_map(|own| [option.to_owned(), own.clone()]))
        };
        let words = [
            marked("-D", &args.macros),
            marked("-I", &args.folders),
            marked("-f", &args.lists),
            args.files.clone(),
        ];
        let sources = Sources::gather(&words.concat())?;
        let top = match (&args.top, &Vec::from_iter(&sources.tops)[..]) {
            (Some(top), _) | (None, &[top]) => identifier(top)
                .map_err(|cause| Failure::Usage(format!("the top module {top:?}: {cause}")))?,
            (None, []) => {
                return Err(Failure::Message(format!(
                    "{}: no module could be the top one",
                    [&args.lists[..], &args.files].concat().join(", ")
                )));
            }
            (None, _) => {
                return Err(Failure::Usage(format!(
                    "--top must say which is the top module: {}",
                    Vec::from_iter(sources.tops).join(", ")
                )));
            }
        };
        if let Some(own) =
            sources.macros.iter().find(|own| own.contains(char::is_control) || own.ends_with('\\'))
        {
            return Err(Failure::Usage(format!(
                "the macro {} is not one line",
                own.escape_debug()
            )));
        }
        let all =
            Vec::from_iter(sources.files.iter().chain(&sources.included).map(|own| absolute(own)));
        let (here, first) = (absolute(Path::new(".")), all.first().cloned().unwrap_or_default());
        let root = [&*here]
            .into_iter()
            .chain(first.ancestors().skip(1))
            .find(|root| all.iter().all(|own| own.starts_with(root)));
        Ok(Self { args, top, root: root.unwrap_or(&here).to_owned(), sources })
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.sources.files.iter().chain(&self.sources.included)
    }

    /// What the copy of a file or a folder is called.
    fn copy(&self, path: &Path) -> Option<String> {
        let name = absolute(path)
            .strip_prefix(&self.root)
            .ok()?
            .to_string_lossy()
            .replace(is_special, "_");
        Some(if name.is_empty() || name.starts_with(['-', '+']) {
            format!("./{name}")
        } else {
            name
        })
    }

    fn script(&self, through_slang: bool) -> Vec<String> {
        let Self { args, sources, top, .. } = self;
        let folders =
            sources.folders.iter().filter_map(|own| Some(format!("-I{}", self.copy(own)?)));
        let files = (!sources.macros.is_empty()).then(|| "proveprop_macros.sv".to_owned());
        let words = Vec::from_iter(
            folders.chain(files).chain(sources.files.iter().filter_map(|own| self.copy(own))),
        )
        .join(" ");
        let settings = |form: fn(&str, &str) -> String| {
            String::from_iter(args.parameters.iter().map(|own| form(&own.0, &own.1)))
        };
        let mut script = match through_slang {
            true => vec![format!(
                "read_slang -j 1 {} -DFORMAL --no-synthesis-define --top {top}{} {words}",
                LENIENCE.join(" "),
                settings(|name, value| format!(" -G {name}={value}"))
            )],
            false => vec![
                format!("read -formal {words}"),
                format!(
                    "hierarchy -top {top}{}",
                    settings(|name, value| format!(" -chparam {name} {value}"))
                ),
            ],
        };
        script.push(format!("prep -top {top}"));
        for (name, is_high) in &args.reset {
            let (added, level) =
                ("A:top c:$auto$add.cc* %i", if *is_high { "high" } else { "low" });
            script.extend([
                format!("add -assume {name} A:top"),
                format!("chtype -set proveprop_{level} {added}"),
                format!("rename -enumerate -pattern reset_{name}_% {added}"),
            ]);
        }
        script.extend(
            (!args.reset.is_empty())
                .then(|| "techmap -map proveprop_reset.v t:proveprop_*".to_owned()),
        );
        script
    }

    fn engines(&self) -> Vec<String> {
        let (args, flag) = (
            self.args,
            |is_given: bool, words: String| {
                if is_given { format!(" {words}") } else { String::new() }
            },
        );
        let shared = [
            flag(
                args.timeout.is_some(),
                format!("--timeout {}", args.timeout.unwrap_or_default().as_secs_f64()),
            ),
            flag(args.jobs.is_some(), format!("--jobs {}", args.jobs.map_or(1, usize::from))),
        ];
        let for_assertions = [
            flag(args.certify, "--certify".into()),
            flag(args.discover, "--discover".into()),
            flag(
                !args.discover_about.is_empty(),
                format!("--discover-about {}", args.discover_about.join(",")),
            ),
            flag(args.helpers.is_some(), format!("--helpers {HELPERS}")),
            flag(args.coverage.is_some(), format!("--coverage {COVERAGE}")),
        ];
        let shared = shared.concat();
        vec![
            format!("prove: proveprop --keep-going{shared}{}", for_assertions.concat()),
            format!("cover: proveprop{shared}"),
            format!("live: proveprop --keep-going{shared}"),
        ]
    }

    /// `origins` has the path by which SymbiYosys finds each of [`Self::files`].
    pub(super) fn text(&self, tasks: &[&str], origins: &[PathBuf], through_slang: bool) -> String {
        let options = [
            self.args.depth.map_or("prove: mode prove".to_owned(), |depth| {
                format!("prove: mode bmc\nprove: depth {depth}")
            }),
            format!(
                "cover: mode cover\ncover: depth {}",
                self.args.depth.unwrap_or(DEPTH_OF_GOALS)
            ),
            "live: mode live".to_owned(),
        ];
        let of_tasks = |lines: &[String]| {
            Vec::from_iter(
                lines.iter().filter(|own| tasks.iter().any(|task| own.starts_with(task))).cloned(),
            )
        };
        let files = self
            .files()
            .zip(origins)
            .filter_map(|(own, origin)| Some(format!("{} {}", self.copy(own)?, origin.display())));
        let define = |own: &String| {
            own.split_once('=').map_or_else(
                || format!("`define {own} 1"),
                |(name, text)| format!("`define {name} {text}"),
            )
        };
        let sections = [
            ("tasks", tasks.iter().map(|&own| own.to_owned()).collect()),
            ("options", of_tasks(&options)),
            ("engines", of_tasks(&self.engines())),
            ("script", self.script(through_slang)),
            ("files", files.collect()),
            (
                "file proveprop_macros.sv",
                self.sources.macros.iter().map(define).collect::<Vec<_>>(),
            ),
        ];
        let sections = sections
            .iter()
            .filter(|own| !own.1.is_empty())
            .map(|(name, lines)| format!("[{name}]\n{}\n", lines.join("\n")));
        Vec::from_iter(sections.chain((!self.args.reset.is_empty()).then(|| FIRST_STEP.to_owned())))
            .join("\n")
    }
}
