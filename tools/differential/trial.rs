//! One run of the library on one design, judged against explicit search.

use std::fmt;
use std::sync::mpsc;
use std::time::Duration;

use clap::ValueEnum;
use fastrand::Rng;
use proveprop::pqe::Plugs;
use proveprop::stress::{Mechanism, Stress};
use proveprop::{
    AigerStyle, Cache, Cancel, Diameter, Engine, Error, Evidence, Limits, Model, Options, Outcome,
    PropertyReport, Pushing, Verdict, Verification, WorkerName,
};

use crate::design::{Design, Dialect};
use crate::oracle::Oracle;
use crate::shrink::smaller;

/// An engine that must decide every small design has hung if it takes this long.
const PATIENCE: Duration = Duration::from_secs(30);
/// The time for a search that need not end, or that is slow on purpose.
const SHORT_PATIENCE: Duration = Duration::from_millis(100);

/// No depth is chosen by a later failure than this.
const DEEPEST: usize = 40;
/// One trial in so many starts from a cache.
const WARM: u64 = 7;

/// The workers before which others of their engine answer on designs so small.
const ALONE: [WorkerName; 8] = [
    WorkerName::Lemmas,
    WorkerName::Pushing,
    WorkerName::Car,
    WorkerName::Hunt,
    WorkerName::Ic3Words,
    WorkerName::Ic3Signals,
    WorkerName::Localisation,
    WorkerName::Fuzz,
];

/// For justice properties, each of these mostly takes the place of one engine.
const LIVE: [WorkerName; 5] = [
    WorkerName::BmcLoops,
    WorkerName::ExploreLoops,
    WorkerName::KLiveness,
    WorkerName::Rlive,
    WorkerName::SimLoops,
];

/// A question to ask of a design, with every option chosen.
#[derive(Clone, Debug)]
pub struct Trial {
    asks_diameter: bool,
    is_live: bool,
    /// The seed of the stress that it runs under.
    stress: Option<u64>,
    options: Options,
}

/// How the trials went that found no disagreement.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub trials: u64,
    pub witnesses: u64,
    pub certificates: u64,
    pub diameters: u64,
    pub undecided: u64,
    /// For each mechanism, the trials under stress that reached it.
    pub reached: Vec<u64>,
}

/// Returns the formatted disagreement unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err(format!($($message)*));
        }
    };
}

impl Trial {
    /// How many kinds there are: each engine and the diameter, with and without simplification.
    pub fn kinds() -> usize {
        2 * (Engine::value_variants().len() + 1)
    }

    /// A trial of the given kind, with the other options drawn at random.
    pub fn new(kind: usize, design: &Design, rng: &mut Rng) -> Self {
        let engine = Engine::value_variants().get(kind / 2);
        let mut options = Options::default();
        options.simplify = kind.is_multiple_of(2);
        options.seed = rng.u64(..100);
        options.jobs = if rng.u32(..3) == 0 { rng.usize(2..=16) } else { 1 };
        if rng.u32(..4) == 0 {
            options.pushing = *rng.choice(Pushing::value_variants()).unwrap();
            options.plugs = *rng.choice(Plugs::value_variants()).unwrap();
        }
        if rng.u32(..4) == 0 {
            options.properties = vec![rng.usize(..design.properties())];
        }
        if engine == Some(&Engine::Auto) && rng.bool() {
            options.workers = vec![*rng.choice(&ALONE).unwrap()];
        }
        if let Some(&engine) = engine {
            options.engine = engine;
            options.keep_going = rng.bool();
            let is_bounded = engine == Engine::Bmc || options.workers == [WorkerName::Hunt];
            options.depth = (is_bounded || rng.u32(..6) == 0).then(|| rng.usize(..12));
            options.skip = if rng.u32(..10) == 0 { rng.usize(1..6) } else { 0 };
            options.keep_proofs = options.skip == 0 && rng.u32(..3) != 0;
            options.still_inputs = rng.bool();
            options.certify = rng.u32(..4) == 0;
        }
        if engine == Some(&Engine::Algebra) {
            Self::leave_to_algebra(&mut options);
        }
        if design.is_live() {
            Self::make_live(&mut options, kind, design, rng);
        }
        Self {
            asks_diameter: engine.is_none() && !design.is_live(),
            is_live: design.is_live(),
            stress: None,
            options,
        }
    }

    /// A trial under stress, of what SymbiYosys jobs run: mostly all engines with all reductions,
    /// on several threads, and with a depth just short of a failure or just past it.
    pub fn stressed(design: &Design, oracle: &Oracle, rng: &mut Rng) -> Self {
        let mut options = Options::default();
        options.seed = rng.u64(..100);
        options.jobs = rng.choice([1, 2, 2, 2, 3, 4, 8, 32]).unwrap();
        options.simplify = rng.u32(..8) != 0;
        options.keep_going = rng.u32(..4) != 0;
        options.certify = rng.u32(..3) == 0;
        options.shortest = rng.u32(..8) == 0;
        options.skip = if rng.u32(..10) == 0 { rng.usize(1..4) } else { 0 };
        match rng.u32(..8) {
            0 | 1 => options.engine = Engine::Kind,
            2 | 3 => options.engine = Engine::Bmc,
            4 if design.dialect != Dialect::Aiger => Self::leave_to_algebra(&mut options),
            // Beside a worker that is slow to prove, lemmas come in time to be of use.
            5 => {
                options.workers = vec![
                    WorkerName::Lemmas,
                    rng.choice([WorkerName::Bmc, WorkerName::Bmc, WorkerName::Kind]).unwrap(),
                ]
            }
            _ => {}
        }
        let failures = (0..design.properties()).map(|own| oracle.first_failure(own, options.skip));
        let failure = failures.flatten().max().filter(|&step| step < DEEPEST);
        let depth = match failure {
            Some(step) => (step + rng.usize(..4)).saturating_sub(rng.usize(..3)),
            None => rng.usize(..12),
        };
        match rng.u32(..4) {
            _ if options.engine == Engine::Bmc => options.depth = Some(depth),
            _ if options.workers.contains(&WorkerName::Lemmas) => {}
            0 => {}
            1 => options.induction_depth = Some(depth),
            _ => options.depth = Some(depth),
        }
        Self { asks_diameter: false, is_live: false, stress: Some(rng.u64(..)), options }
    }

    /// Any other worker would find a failure before a wrong proof of it could be seen.
    fn leave_to_algebra(options: &mut Options) {
        (options.engine, options.workers) = (Engine::Algebra, vec![WorkerName::Algebra]);
        (options.keep_proofs, options.certify) = (false, false);
    }

    /// Only k-liveness and rlive give certificates, and only without a depth.
    fn make_live(options: &mut Options, kind: usize, design: &Design, rng: &mut Rng) {
        if let Some(&worker) = LIVE.get(kind / 2).filter(|_| rng.u32(..4) != 0) {
            (options.engine, options.workers, options.depth) = (Engine::Auto, vec![worker], None);
        }
        let has_signals =
            !design.fairness.is_empty() || design.justice.iter().all(|own| !own.is_empty());
        let has_ranks = has_signals && options.depth.is_none() && Self::ranks(options);
        options.skip = 0;
        options.keep_proofs = has_ranks && rng.bool();
        options.certify &= has_ranks;
        if options.keep_proofs && options.properties.is_empty() {
            options.properties = vec![0];
        }
    }

    fn ranks(options: &Options) -> bool {
        match options.workers[..] {
            [worker] => matches!(worker, WorkerName::KLiveness | WorkerName::Rlive),
            _ => matches!(options.engine, Engine::Auto | Engine::Ic3),
        }
    }

    /// Runs the trial. The error says how the library disagrees with explicit search.
    pub fn run(&self, design: &Design, oracle: &Oracle, tally: &mut Tally) -> Result<(), String> {
        let model = read(design)?;
        let mut options = self.options.clone();
        options.properties.retain(|&property| property < design.properties());
        // These need not find a failure soon: even here the shortest loop can have hundreds of steps.
        let only_searches = options.engine == Engine::Sim
            || matches!(
                options.workers[..],
                [WorkerName::Fuzz | WorkerName::SimLoops | WorkerName::BmcLoops]
            );
        if only_searches {
            // They would never end on a property that holds.
            let fails = |&property: &usize| {
                let step = oracle.first_failure(property, options.skip);
                let is_near = |step| options.depth.is_none_or(|depth| step < depth);
                if design.is_live() {
                    oracle.fails(design, property)
                } else {
                    step.is_some_and(is_near)
                }
            };
            options.properties = (0..design.properties()).filter(fails).collect();
            if options.properties.is_empty() {
                return Ok(());
            }
        }
        tally.trials += 1;
        let must_decide = !only_searches
            && ![Engine::Kind, Engine::Algebra].contains(&options.engine)
            && options.workers != [WorkerName::Ic3Words]
            && !options.workers.contains(&WorkerName::Lemmas)
            && (options.pushing, options.plugs) == Default::default()
            && design.dialect != Dialect::HugeMemories;
        let patience = if must_decide { PATIENCE } else { SHORT_PATIENCE };
        let folder = options
            .seed
            .is_multiple_of(WARM)
            .then(tempfile::tempdir)
            .transpose()
            .map_err(|error| error.to_string())?;
        options.cache =
            folder.as_ref().filter(|_| !self.asks_diameter).map(|own| Cache::new(own.path()));
        if options.cache.is_some() {
            warm_up(design, &options)?;
        }
        let judge = Judge { design, oracle, model: &model, options: &options };
        let stress = self.stress.map(Stress::new);
        let is_decided = within(patience, |cancel| match &stress {
            _ if self.asks_diameter => judge.diameter(cancel, tally),
            None => judge.check(cancel, tally),
            Some(stress) => stress.run(|| judge.check(cancel, tally)),
        })?;
        if let Some(stress) = stress {
            tally.reached.resize(Mechanism::value_variants().len(), 0);
            for (count, &mechanism) in tally.reached.iter_mut().zip(Mechanism::value_variants()) {
                *count += u64::from(stress.has_reached(mechanism));
            }
        }
        require!(is_decided || !must_decide, "it gave up");
        tally.undecided += u64::from(!is_decided);
        Ok(())
    }
}

/// The command line that repeats the trial, but for the model's name.
impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options = &self.options;
        let command = if self.asks_diameter {
            "diameter".into()
        } else {
            format!("check --engine {}", options.engine)
        };
        let search = format!("--pushing {:?} --plugs {:?}", options.pushing, options.plugs);
        write!(
            f,
            "proveprop {command} --jobs {} --seed {} {}",
            options.jobs,
            options.seed,
            search.to_lowercase()
        )?;
        options.properties.iter().try_for_each(|index| write!(f, " --property {index}"))?;
        options.workers.iter().try_for_each(|worker| write!(f, " --workers {worker}"))?;
        options.depth.iter().try_for_each(|depth| write!(f, " --depth {depth}"))?;
        options.induction_depth.iter().try_for_each(|k| write!(f, " --induction-depth {k}"))?;
        let flags = [
            (options.shortest, " --shortest"),
            (options.skip > 0, &*format!(" --skip {}", options.skip)),
            (self.is_live, " --live"),
            (options.still_inputs, " --still-inputs"),
            (!options.simplify, " --no-simplify"),
            (options.keep_going, " --keep-going"),
            (options.certify, " --certify"),
            (options.seed.is_multiple_of(WARM) && !self.asks_diameter, " --cache WARM"),
            (options.keep_proofs, " --certificate /dev/null"),
        ];
        flags.iter().filter(|(is_set, _)| *is_set).try_for_each(|(_, flag)| f.write_str(flag))
    }
}

fn read(design: &Design) -> Result<Model, String> {
    let model = Model::from_reader("model", design.text().as_bytes(), &Limits::default());
    model.map(|model| if design.is_live() { model.live() } else { model }).map_err(text)
}

/// Fills the cache from a design that differs a little, and perhaps from this one with another depth.
fn warm_up(design: &Design, options: &Options) -> Result<(), String> {
    let mut changes = smaller(design).filter(|other| other.properties() == design.properties());
    let (changed, mut options) = (changes.nth(options.seed as usize / 7), options.clone());
    options.depth = options.depth.map(|depth| depth + options.seed as usize % 3 - depth.min(1));
    for earlier in changed.iter().chain(options.seed.is_multiple_of(2).then_some(design)) {
        let model = read(earlier)?;
        within(SHORT_PATIENCE, |cancel| proveprop::check(&model, &options, cancel, |_| {}))
            .map_err(text)?;
    }
    Ok(())
}

fn text(error: Error) -> String {
    error.to_string()
}

fn within<T>(patience: Duration, task: impl FnOnce(&Cancel) -> T) -> T {
    let (cancel, (running, ended)) = (Cancel::new(), mpsc::channel::<()>());
    let switch = cancel.clone();
    std::thread::spawn(move || {
        ended.recv_timeout(patience).ok();
        switch.cancel();
    });
    let result = task(&cancel);
    drop(running);
    result
}

fn verify(model: &Model, evidence: &[u8], properties: &[usize]) -> Result<Verification, String> {
    let evidence = Evidence::from_reader("evidence", evidence, &Limits::default()).map_err(text)?;
    evidence.verify(model, properties, &Cancel::new()).map_err(text)
}

struct Judge<'a> {
    design: &'a Design,
    oracle: &'a Oracle,
    model: &'a Model,
    options: &'a Options,
}

impl Judge<'_> {
    /// Returns whether the diameter was found.
    fn diameter(&self, cancel: &Cancel, tally: &mut Tally) -> Result<bool, String> {
        let Some(whole) = self.oracle.diameter() else { return Ok(true) };
        let found = proveprop::diameter(self.model, self.options, cancel, |_| {}).map_err(text)?;
        let (Diameter::Exactly(steps) | Diameter::AtLeast(steps)) = found;
        require!(steps <= whole, "{found:?}, but the diameter of the whole design is {whole}");
        if found != Diameter::Exactly(steps) {
            return Ok(false);
        }
        let least = match self.options.properties[..] {
            [property] => self.oracle.first_failure(property, 0).unwrap_or(0),
            _ => whole,
        };
        require!(steps >= least, "{found:?}, but it is at least {least}");
        tally.diameters += 1;
        Ok(true)
    }

    /// Returns whether all was decided that was asked for.
    fn check(&self, cancel: &Cancel, tally: &mut Tally) -> Result<bool, String> {
        let outcome = proveprop::check(self.model, self.options, cancel, |_| {}).map_err(text)?;
        let report = &outcome.report;
        report.properties.iter().try_for_each(|property| self.property(property))?;
        if let Some(step) = report.dead_end {
            require!(!self.oracle.reaches(step), "it sees a dead end, but step {step} is reached");
        }
        let is_fair = self.oracle.has_loop(self.design, None);
        require!(!(report.no_fair_run && is_fair), "it sees no fair run, but there is one");
        let all_hold = self.design.is_live() && report.verdict == Verdict::Holds;
        let is_exact = self.design.dialect != Dialect::HugeMemories;
        let must_warn = all_hold && is_exact && !is_fair && !cancel.is_cancelled();
        require!(report.no_fair_run || !must_warn, "it does not see that no run is fair");
        let expected_warnings = usize::from(report.dead_end.is_some())
            + usize::from(report.no_fair_run)
            + usize::from(report.depth == Some(0));
        require!(report.warnings.len() == expected_warnings, "it warns: {:?}", report.warnings);
        for witness in &outcome.witnesses {
            let checked =
                verify(self.model, witness.to_string().as_bytes(), &[witness.property()])?;
            require!(matches!(checked, Verification::Fails(_)), "a witness is {checked:?}");
            tally.witnesses += 1;
        }
        let has = |verdict| report.properties.iter().any(|property| property.verdict == verdict);
        let can_certify = self.options.keep_proofs && self.design.dialect != Dialect::HugeMemories;
        if can_certify && has(Verdict::Holds) {
            self.certificate(&outcome)?;
            tally.certificates += 1;
        }
        Ok(!has(Verdict::Unknown) || !self.options.keep_going && has(Verdict::Fails))
    }

    fn property(&self, property: &PropertyReport) -> Result<(), String> {
        if self.design.is_live() {
            let fails = self.oracle.fails(self.design, property.index);
            let wrong = if fails { Verdict::Holds } else { Verdict::Fails };
            require!(property.verdict != wrong, "it reports {property:?}");
            return Ok(());
        }
        let first = self.oracle.first_failure(property.index, self.options.skip);
        let is_safe_for = |steps| first.is_none_or(|first| first >= steps);
        let is_right = match property.verdict {
            Verdict::Holds => first.is_none(),
            Verdict::Fails if self.options.shortest => first == property.step,
            Verdict::Fails => first.is_some() && first <= property.step,
            Verdict::Bounded => self.options.depth.is_some_and(is_safe_for),
            Verdict::Unknown => true,
        };
        let is_right = is_right && is_safe_for(property.steps_checked);
        let is_pass = matches!(property.verdict, Verdict::Holds | Verdict::Bounded);
        let is_right = is_right && property.certified == (is_pass && self.options.certify);
        require!(is_right, "the first failure is at {first:?}, but it reports {property:?}");
        Ok(())
    }

    /// The certificate must pass for the design, and not for a changed design that fails.
    fn certificate(&self, outcome: &Outcome) -> Result<(), String> {
        let certificate = outcome.certificate(&Cancel::new()).map_err(text)?;
        let (mut file, proved) = (Vec::new(), certificate.properties());
        certificate.write(&mut file, AigerStyle::Binary).map_err(|error| error.to_string())?;
        let checked = verify(self.model, &file, proved)?;
        require!(matches!(checked, Verification::Holds), "the certificate is {checked:?}");
        outcome.explanation().map_err(text)?;

        let mut changes =
            smaller(self.design).filter(|other| other.properties() == self.design.properties());
        let Some(changed) = changes.nth(self.options.seed as usize % 32) else { return Ok(()) };
        if matches!(verify(&read(&changed)?, &file, proved)?, Verification::Holds) {
            let oracle = Oracle::new(&changed);
            let holds = proved.iter().all(|&property| !oracle.fails(&changed, property));
            require!(holds, "the certificate passes for this failing design:\n{}", changed.text());
        }
        Ok(())
    }
}
