//! The Python package, and its codec for Zarr. Scripts time them in a process of their own.

use std::hint::black_box;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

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
        pfor::encode(&set),
        quick4::encode(&set),
        column::encode(&set),
    ];
    std::fs::write(directory.path().join("set.ncrlite"), &bytes[0]).unwrap();
    let certificate = found.corpus.iter().map(|corpus| corpus.join("certificates/redhat-907.pem"));
    let sides: [Side<()>; 4] = [
        &mut |(): &mut ()| _ = black_box(ncrlite::decode::<u64>(&bytes[0])),
        &mut |(): &mut ()| _ = black_box(pfor::decode::<u32>(&bytes[1])),
        &mut |(): &mut ()| _ = black_box(quick4::decode::<u32>(&bytes[2])),
        &mut |(): &mut ()| _ = black_box(column::decode::<u32>(&bytes[3])),
    ];
    let mut in_rust =
        sides.map(|side| fastest(bench.budget, &mut (), [side])[0] / set.len() as f64).into_iter();
    let mut arguments = vec![directory.path().to_owned()];
    arguments.extend(certificate.filter(|path| path.exists()));
    for row in script(python, "python_bench.py", &arguments) {
        report(bench, &row, row["peer_ns"].as_f64().or_else(|| in_rust.next()));
    }
}

pub fn zarr(bench: &Bench, found: &Found) {
    if !bench.may_want("zarr") {
        return;
    }
    let (Some(python), Some(corpus)) = (&found.package, &found.corpus) else {
        return bench.skip("zarr", "", "no Python or corpus");
    };
    for row in script(python, "zarr_bench.py", &[corpus.join("columns")]) {
        let Some(bits) = row.get("bits") else {
            report(bench, &row, row["peer_ns"].as_f64());
            continue;
        };
        let of = |codec: &str| bits[codec].as_f64().unwrap();
        let data = "Eleven real columns, through Zarr";
        bench.size("column", data, "Zarr's default zstd", [of("crimp"), of("zstd")]);
        bench.note(format!(
            "zarr: a value takes {:.2} bits for the goal *fast* and {:.2} for *small*; {:.2} with zstd, {:.2} with Blosc and {:.2} with `pcodec`.",
            of("crimp"),
            of("crimp, small"),
            of("zstd"),
            of("blosc"),
            of("pcodec"),
        ));
    }
}

/// The objects that a script prints.
fn script(python: &Path, name: &str, arguments: &[impl AsRef<Path>]) -> Vec<Value> {
    let mut command = Command::new(python);
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("../src").join(name));
    command.args(arguments.iter().map(AsRef::as_ref)).stderr(Stdio::inherit());
    let output = command.output().unwrap();
    assert!(output.status.success(), "{name} failed");
    let text = String::from_utf8(output.stdout).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn report(bench: &Bench, row: &Value, peer_ns: Option<f64>) {
    let [case, peer] = ["case", "peer"].map(|key| row[key].as_str().unwrap());
    if bench.wants(case) {
        bench.report(case, peer, [row["ours_ns"].as_f64(), peer_ns].map(Option::unwrap));
    }
}
