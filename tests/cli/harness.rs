//! Runs the real binary in a folder of its own, on models whose answers are known by construction.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use proveprop::{AigerStyle, Bit, Builder, Model, Report, Verdict};

pub const BINARY: &str = env!("CARGO_BIN_EXE_proveprop");

/// A process that takes longer hangs. This is more than any `--timeout` of the tests.
const DEADLINE: Duration = Duration::from_secs(360);

/// Three properties. The first holds and the second fails at step 2. The third says that the
/// prime 2^61 - 1 is no product of two 32-bit numbers, which no SAT solver shows in a test's time.
pub const HARD: &str = "\
1 sort bitvec 1\n2 sort bitvec 32\n3 sort bitvec 64\n4 zero 1\n5 one 1
6 state 1 first\n7 init 1 6 4\n8 next 1 6 5\n9 state 1 second\n10 init 1 9 4\n11 next 1 9 6
12 and 1 9 4\n13 bad 12 stays_low\n14 bad 9 never_second
15 input 2 a\n16 input 2 b\n17 uext 3 15 32\n18 uext 3 16 32\n19 mul 3 17 18
20 constd 3 2305843009213693951\n21 eq 1 19 20\n22 bad 21 prime\n";

/// A counter that may step, and wraps from 5 to 0. Property i says that it never is `values[i]`.
pub fn counter(values: &[u8]) -> Model {
    let mut builder = Builder::new("counter");
    let step = builder.input("step");
    let bits = [0, 1, 2].map(|bit| builder.latch(&format!("count[{bit}]"), Some(Bit::FALSE)));
    let has_value = |builder: &mut Builder, value: u8| {
        let digits = bits.iter().zip(0..).map(|(&b, i)| if value >> i & 1 == 1 { b } else { !b });
        digits.fold(Bit::TRUE, |all, digit| builder.and(all, digit))
    };
    let at_five = has_value(&mut builder, 5);
    let (wraps, mut carry) = (builder.and(at_five, step), step);
    for bit in bits {
        let sum = builder.xor(bit, carry);
        let next = builder.and(sum, !wraps);
        builder.set_next(bit, next);
        carry = builder.and(bit, carry);
    }
    for &value in values {
        let found = has_value(&mut builder, value);
        builder.assert(&format!("not_{value}"), !found);
    }
    builder.finish().unwrap()
}

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write(name, content);
        folder
    }

    /// A folder with [`counter`] as `m.aag`.
    pub fn with_counter(values: &[u8]) -> Self {
        Self::with("m.aag", counter(values).to_aiger(&[], AigerStyle::Ascii).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn report(&self, name: &str) -> Report {
        Report::read(self.path(name)).unwrap()
    }

    pub fn verdicts(&self, name: &str) -> Vec<Verdict> {
        self.report(name).properties.iter().map(|property| property.verdict).collect()
    }

    /// Starts a shell script, in which `$P` is the binary.
    pub fn start_shell(&self, script: &str) -> Child {
        let mut command = Command::new("bash");
        command.args(["-c", script]).env("P", BINARY).current_dir(self.0.path());
        command.env_remove("MAKEFLAGS").env_remove("CARGO_MAKEFLAGS").env_remove("MFLAGS");
        // A group of its own, so that a script that hangs can be ended with all that it started.
        command.process_group(0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.start_shell(&format!("exec \"$P\" {arguments}"))
    }

    pub fn shell(&self, script: &str) -> Ran {
        Ran::of(self.start_shell(script))
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(self.start(arguments))
    }

    /// Waits until a running check has saved this many verdicts.
    pub fn await_verdicts(&self, name: &str, count: usize) {
        let start = Instant::now();
        let decided = || self.verdicts(name).iter().filter(|&&v| v != Verdict::Unknown).count();
        while !self.path(name).exists() || decided() < count {
            assert!(start.elapsed() < Duration::from_secs(60), "{name} never had {count} verdicts");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Ran {
    /// Waits for the process, whose standard input stays open. One that hangs fails the test.
    pub fn of(mut child: Child) -> Self {
        let _input = child.stdin.take();
        let kill = format!("kill -KILL -- -{}", child.id());
        let (ended, end) = mpsc::channel::<()>();
        let watchdog = std::thread::spawn(move || {
            let hangs = end.recv_timeout(DEADLINE) == Err(RecvTimeoutError::Timeout);
            if hangs {
                Command::new("bash").args(["-c", &kill]).status().unwrap();
            }
            hangs
        });
        let output = child.wait_with_output().unwrap();
        drop(ended);
        assert!(!watchdog.join().unwrap(), "no end within {DEADLINE:?}: {output:?}");
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Self { status: output.status.code().unwrap_or(-1), out, err }
    }

    #[track_caller]
    pub fn ends(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{self:#?}");
        self
    }

    #[track_caller]
    pub fn prints(self, out: &str) -> Self {
        assert_eq!(self.out, out, "{self:#?}");
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.err.contains(words), "no `{words}` in {self:#?}");
        self
    }
}
