//! `--config`.

use crate::harness::{Folder, Ran};

fn check<T: AsRef<[u8]>>(settings: T, arguments: &str) -> Ran {
    let folder = Folder::with_counter(&[4, 2]);
    folder.write("s.yaml", settings);
    folder.run(&format!("check m.aag --config s.yaml {arguments}"))
}

#[test]
fn settings_act_as_options_and_the_command_line_wins() {
    let settings = "engine: bmc\ndepth: 3\nproperty: [not_4]\nkeep_going: yes\nsimplify: false\n";
    check(settings, "").ends(0).prints("2\nb0\n.\n");
    check(settings, "--depth 5").ends(10).says("found by bmc");
    assert!(!check(settings, "--property 1").ends(10).out.contains("b0"));
    check(settings, "--shard 2/2").ends(10);
    check("quiet: true\n", "-v").ends(10).says("unsafe");
    check("# nothing\n", "").ends(10);
}

#[test]
fn settings_are_read_however_they_were_saved() {
    let text = "# d\u{e9}j\u{e0}\r\ndepth:\t2 \r\nmemory: 1 GB\r\ntimeout: 60.5";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = text.chars().map(|c| c as u8).collect();
    for bytes in [text.into(), format!("\u{feff}{text}").into_bytes(), utf16, latin1] {
        check::<Vec<u8>>(bytes, "").ends(0);
    }
}

#[test]
fn a_wrong_setting_is_refused_with_its_line() {
    for (settings, complaint) in [
        (
            "depth: 3\ntimeuot: 5\n",
            "s.yaml, line 2: unknown key `timeuot` for `check`; did you mean `timeout`?",
        ),
        ("engine: bdd\n", "s.yaml, line 1: invalid value 'bdd'"),
        ("\ndepth: -1\n", "s.yaml, line 2: invalid value '-1'"),
        ("depth: [1, 2]\n", "line 1: `depth` takes one value"),
        ("depth:\n", "line 1: `depth` takes one value"),
        ("cover: perhaps\n", "line 1: `cover` is true or false"),
        ("keep-going: true\nkeep_going: false\n", "line 2: `keep_going` is set twice"),
        ("depth: 1\ndepth: 2\n", "duplicate"),
        ("depth:\n  most: 3\n", "line 1: `depth` needs a plain value"),
        ("depth: [1\n", "not valid YAML"),
        ("--depth 3\n", "expected lines like"),
        ("config: s.yaml\n", "unknown key `config`"),
    ] {
        check(settings, "").ends(1).prints("").says(complaint);
    }
}
