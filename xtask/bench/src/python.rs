//! The Python package, which a script times in a process of its own.

use std::hint::black_box;
use std::process::{Command, Stdio};

use crate::race::{Bench, Side, fastest};
use crate::{Found, data};

pub fn run(bench: &Bench, found: &Found) {
    if !bench.may_want("python") {
        return;
    }
    let Some(python) = &found.package else { return bench.skip("python", "", "no Python") };
    let set = data::small_set();
    let directory = tempfile::tempdir().unwrap();
    let bytes = [
        ncrlite::encode(&data::widen(&set)).unwrap(),
        pfor::encode_compact(&set),
        quick4::encode(&set),
    ];
    std::fs::write(directory.path().join("set.ncrlite"), &bytes[0]).unwrap();
    let certificate = found.corpus.iter().map(|corpus| corpus.join("certificates/redhat-907.pem"));
    let mut script = Command::new(python);
    script
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../src/python_bench.py"))
        .arg(directory.path());
    let sides: [Side<()>; 3] = [
        &mut |(): &mut ()| _ = black_box(ncrlite::decode(&bytes[0])),
        &mut |(): &mut ()| _ = black_box(pfor::decode(&bytes[1])),
        &mut |(): &mut ()| _ = black_box(quick4::decode(&bytes[2])),
    ];
    let mut in_rust =
        sides.map(|side| fastest(bench.budget, &mut (), [side])[0] / set.len() as f64).into_iter();
    let output = script
        .args(certificate.filter(|path| path.exists()))
        .stderr(Stdio::inherit())
        .output()
        .unwrap();
    assert!(output.status.success());
    for line in String::from_utf8(output.stdout).unwrap().lines() {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        let [case, peer] = ["case", "peer"].map(|key| row[key].as_str().unwrap());
        let times = [row["ours_ns"].as_f64(), row["peer_ns"].as_f64().or_else(|| in_rust.next())];
        if bench.wants(case) {
            bench.report(case, peer, times.map(Option::unwrap));
        }
    }
}
