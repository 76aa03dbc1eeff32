//! A file that cannot be checked is refused with its name, the place and the cause.

use proveprop::{AigerStyle, Cnf, Error, Limits, Model};

use crate::saved::gzip;
use crate::{read, try_read};

fn assert_refused(bytes: impl AsRef<[u8]>, start: &str) {
    let message = try_read(bytes).map(|_| ()).unwrap_err().to_string();
    assert!(message.starts_with(&format!("model{start}")), "{message:?} is not {start:?}");
}

#[test]
fn broken_aiger() {
    let cases: [(&[u8], &str); 20] = [
        (b"", ", line 1: the file is empty"),
        (b"aag 1 1 0\n", ", line 1: expected the header's counts"),
        (b"aag 1 2 0 0 0\n2\n4\n", ", line 1: the header's M is 1, but I + L + A is 2"),
        (b"aig 3 1 0 0 0\n", ", line 1: the header's M is 3"),
        (b"aag 9999999999 0 0 0 0\n", ", line 1: the header's M, 9999999999, is not below"),
        (b"aag 0 0 0 99999999999 0\n0\n", ", line 3: the file ends where its header promises"),
        (b"aag 1 1 0 1 0\n2\n-2\n", ", line 3: expected an output (one number), found `-2`"),
        (b"aag 1 1 0 1 0\n2\n4\n", ", line 3: literal 4 is above 3"),
        (b"aag 2 1 0 1 0\n2\n4\n", ", line 3: literal 4 is used but never defined"),
        (b"aag 2 2 0 0 0\n4\n4\n", ", line 3: literal 4 is defined twice"),
        (b"aag 1 1 0 0 0\n3\n", ", line 2: literal 3 is negated"),
        (b"aag 1 0 1 0 0\n0 0\n", ", line 2: literal 0 is a constant"),
        (b"aag 2 0 0 0 2\n2 4 1\n4 3 1\n", ", line 3: gate 4 depends on itself"),
        (b"aag 1 0 1 0 0\n2 2 3\n", ", line 2: the reset of latch 2 leads into a cycle"),
        (b"aag 2 1 0 1 0\n2\n2\n4 2 2\n", ", line 4: expected a symbol or `c`"),
        (b"aag 1 1 0 0 0\n2\ni1 x\n", ", line 3: symbol `i1` names nothing"),
        (b"aig 2 1 0 0 1\n\x02", ", byte 15: the file is cut off"),
        (b"aig 2 1 0 0 1\n\x00\x00", ", byte 15: gate 4 has an operand out of range"),
        (b"aig 2 1 0 0 1\n\xff\xff\xff\xff\x7f", ", byte 14: a gate's operand does not fit"),
        (b"aig 14 13 0 0 1\r\n\r\n\x02", ", byte 18: the gates were damaged by a conversion"),
    ];
    cases.into_iter().for_each(|(bytes, start)| assert_refused(bytes, start));
}

#[test]
fn broken_btor2() {
    let start = "1 sort bitvec 1\n2 sort bitvec 4\n3 sort array 2 2\n\
                 4 input 1\n5 state 2\n6 state 3\n7 next 2 5 5\n";
    for (line, cause) in [
        ("8 frob 1 4", "unknown operator `frob`"),
        ("7 input 1", "id 7 is defined twice"),
        ("0 input 1", "id 0 is not positive"),
        ("8 sort bitvec 0", "a word's width cannot be 0"),
        ("8 sort array 3 2", "an array as an index"),
        ("8 input 4", "id 4 is not a sort"),
        ("8 not 1 8", "node 8 is not defined before this line"),
        ("8 not 2 7", "id 7 is not a node with a value"),
        ("8 and 1 4 ; 4", "the line ends where an operand should be"),
        ("8 and 1 4 5", "`and` does not apply to bitvec 1 and bitvec 4"),
        ("8 add 3 6 6", "`add` does not apply to array"),
        ("8 eq 2 5 5", "`eq` gives bitvec 1, but its sort is bitvec 4"),
        ("8 uext 2 4 2", "`uext` gives bitvec 3"),
        ("8 slice 1 5 4 4", "bits 4 down to 4 are no slice of bitvec 4"),
        ("8 read 2 5 5", "`read` does not apply to bitvec 4"),
        ("8 read 2 -6 5", "array 6 cannot be negated"),
        ("8 write 3 6 4 5", "the operand from line 4 is bitvec 1, but must be bitvec 4"),
        ("8 bad 5", "the operand from line 5 is bitvec 4, but must be bitvec 1"),
        ("8 const 2 101", "`101` has 3 bits, but its sort has 4"),
        ("8 const 2 1_01", "`1_01` is not a number in base 2"),
        ("8 constd 2 16", "the constant `16` does not fit"),
        ("8 constd 2 -9", "the constant `-9` does not fit"),
        ("8 consth 2 1f", "the constant `1f` does not fit"),
        ("8 zero 3", "`zero` gives bitvec 4, but its sort is array"),
        ("8 next 2 5 5", "this is the state's second `next`"),
        ("8 next 3 6 5", "the operand from line 5 is bitvec 4, but must be array"),
        ("8 init 1 4 4", "the first operand of `init` is not a state"),
    ] {
        assert_refused(format!("{start}{line}\n"), &format!(", line 8: {cause}"));
    }
    assert_refused(format!("{start}8 init 2 5 -5\n"), ", line 5: this state's `init` depends on");
    assert!(read(format!("{start}8 justice 1 4\n")).is_live());
    assert_eq!(read(format!("{start}8 justice 1 4\n9 fair 4\n10 bad 4\n")).liveness_count(), 1);
}

#[test]
fn broken_dimacs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cnf");
    for (text, expected) in [
        ("c nothing\n", "cnf: the file has no `p cnf` line"),
        ("1 2 0\n", "cnf, line 1: expected `p cnf VARIABLES CLAUSES`, found `1 2 0`"),
        ("p cnf 2 2\n1 2 0\n", "cnf, line 1: the header promises 2 clauses, but the file has 1"),
        ("p cnf 2 1\n1 2\n", "cnf, line 2: the last clause does not end with 0"),
        ("p cnf 2 1\n1 -3 0\n", "cnf, line 2: literal -3 is beyond the header's 2 variables"),
        ("p cnf 2 1\n1 x 0\n", "cnf, line 2: expected a literal, found `x`"),
        ("p cnf 2 0\ne -1 0\n", "cnf, line 2: an `e` line lists variables, and then 0"),
        ("p cnf 2 0\na 1 0\n", "cnf, line 2: universal quantifiers are not supported"),
    ] {
        std::fs::write(&path, text).unwrap();
        let message = Cnf::read(&path, &Limits::default()).map(|_| ()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn other_files_get_advice() {
    assert_refused("// top\nmodule top;\nendmodule\n", ", line 1: this is Verilog or other RTL");
    assert_refused(
        "[options]\nmode prove\n",
        ", line 1: this is a SymbiYosys job, not a model; run `proveprop sby model`",
    );
    assert_refused("p cnf 1 1\n1 0\n", ", line 1: this is a DIMACS formula");
    assert_refused(b"\xfd7zXZ\0rest", ": this is a xz archive");
    assert_refused(&gzip(b"aag 0 0 0 1 0\n0\n")[..20], ": broken gzip data");
    assert_refused(b"\xff\xfea\0a", ", byte 4: broken UTF-16 text");
    let missing = Model::read("no such folder/a.aig", &Limits::default()).unwrap_err();
    assert!(missing.to_string().starts_with("no such folder/a.aig: cannot read it"));
}

#[test]
fn limits_are_checked_first_and_can_be_raised() {
    let product = |width: u64| {
        format!(
            "1 sort bitvec 1\n2 sort bitvec {width}\n3 input 2\n4 mul 2 3 3\n5 redor 1 4\n6 bad 5\n"
        )
    };
    let blast = |bytes: &[u8], limits: &Limits| {
        Model::from_reader("model", bytes, limits)?.to_aiger(&[], AigerStyle::Binary)
    };
    let too_large = |bytes: &[u8], limits: &Limits, words: [&str; 2]| {
        let error = blast(bytes, limits).unwrap_err();
        assert!(matches!(error, Error::TooLarge { .. }), "{error}");
        assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
    };
    let default = Limits::default();
    too_large(product(2_000_000).as_bytes(), &default, ["line 2", "--max-width"]);
    too_large(product(5_000).as_bytes(), &default, ["line 4", "--max-gates"]);
    too_large(b"aig 900000000 900000000 0 0 0\n", &default, ["line 1", "--max-gates"]);

    let packed = gzip(format!("{}{}", product(16), "\n".repeat(10_000)).as_bytes());
    let mut low = [default; 3];
    (low[0].max_width, low[1].max_gates, low[2].max_bytes) = (15, 500, 10_000);
    for (limits, option) in low.iter().zip(["--max-width", "--max-gates", "--max-bytes"]) {
        too_large(&packed, limits, ["model", option]);
    }
    assert!(blast(&packed, &default).is_ok());
}
