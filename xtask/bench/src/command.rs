//! The `crimp` command beside `zstd`, from file to file.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crate::race::Bench;
use crate::{Found, data};

const CASES: [(&str, &str); 2] = [
    ("cli-encode: 13 million sorted ids as text, from file to file", "`zstd -3`"),
    ("cli-decode: the same", "`zstd -d`"),
];

pub fn run(bench: &Bench, found: &Found) {
    sets(bench, found);
    times(bench, found);
}

/// Times as ISO 8601 text, beside the same times written as integers.
fn times(bench: &Bench, found: &Found) {
    const COUNT: u64 = 2_000_000;
    let peer = "the same times as integers";
    let cases = [
        ("cli-encode-times: 2 million times in ISO 8601, one a line", "encode -F column {}.txt"),
        ("cli-encode-times-table: the same in a CSV file", "encode -F column {}.csv --column time"),
        ("cli-decode-times: the same, back to text", "decode times.column"),
    ];
    let Some(crimp) =
        found.crimp.as_ref().filter(|_| cases.iter().any(|(case, _)| bench.wants(case)))
    else {
        return;
    };
    let directory = tempfile::tempdir().unwrap();
    let path = |name: &str| directory.path().join(name);
    let time = |arguments: &str| {
        let mut command = Command::new(crimp);
        command
            .current_dir(directory.path())
            .args(arguments.split(' '))
            .stderr(std::process::Stdio::null());
        let start = std::time::Instant::now();
        assert!(command.status().unwrap().success());
        start.elapsed().as_secs_f64() * 1e9 / COUNT as f64
    };
    let counts = (0..COUNT).map(|at| 1_700_000_000_000 + 15_000 * at + at * at % 7);
    let meaning = column::Meaning::Time(column::Unit::MILLISECONDS);
    let encoded = column::Options::default()
        .meaning(meaning)
        .encode(&Vec::from_iter(counts.map(|count| count as i64)));
    fs::write(path("times.column"), &encoded).unwrap();
    for (name, flag) in [("iso", ""), ("counts", " --counts")] {
        time(&format!("decode times.column -o {name}.txt{flag}"));
        let text = fs::read_to_string(path(&format!("{name}.txt"))).unwrap();
        fs::write(
            path(&format!("{name}.csv")),
            format!("time,count\n{}", text.replace('\n', ",17\n")),
        )
        .unwrap();
    }
    time("encode iso.csv --column time -o back.column");
    assert!(fs::read(path("back.column")).unwrap() == encoded);
    for (case, arguments) in cases.into_iter().filter(|(case, _)| bench.wants(case)) {
        let sides = match arguments.contains("{}") {
            true => ["iso", "counts"].map(|name| arguments.replace("{}", name)),
            false => [arguments.into(), format!("{arguments} --counts")],
        };
        let mut min_ns = [f64::INFINITY; 2];
        for side in [0, 1].repeat(5) {
            min_ns[side] = min_ns[side].min(time(&format!("{} -f -o out", sides[side])));
        }
        bench.report(case, peer, min_ns);
    }
}

fn sets(bench: &Bench, found: &Found) {
    if !CASES.iter().any(|(case, _)| bench.wants(case)) {
        return;
    }
    let Some(crimp) =
        found.crimp.as_ref().filter(|_| Command::new("zstd").arg("-V").output().is_ok())
    else {
        return CASES.iter().for_each(|(case, peer)| bench.skip(case, peer, "no zstd or crimp"));
    };
    let directory = tempfile::tempdir().unwrap();
    let values = data::large_set();
    let path = |name: &str| directory.path().join(name);
    let mut text = BufWriter::new(File::create(path("text")).unwrap());
    values
        .iter()
        .try_for_each(|value| writeln!(text, "{value}"))
        .and_then(|()| text.flush())
        .unwrap();

    let command = |program: &Path, args: [&str; 2], output: &str| {
        let _ = fs::remove_file(path(output));
        let mut command = Command::new(program);
        command.current_dir(directory.path()).args(args).args(["-o", output]);
        command.stderr(std::process::Stdio::null());
        command
    };
    let jobs = [
        [
            (&**crimp, ["encode", "text"], "set.ncrlite"),
            (Path::new("zstd"), ["-3", "text"], "set.zst"),
        ],
        [
            (crimp, ["decode", "set.ncrlite"], "back"),
            (Path::new("zstd"), ["-d", "set.zst"], "back"),
        ],
    ];
    let mut peaks = Vec::new();
    for ((case, peer), sides) in CASES.into_iter().zip(jobs) {
        let mut min_ns = [f64::INFINITY; 2];
        for (round, side) in (0..5).flat_map(|round| [(round, 0), (round, 1)]) {
            let (program, args, output) = sides[side];
            let mut command = command(program, args, output);
            let start = std::time::Instant::now();
            assert!(command.status().unwrap().success());
            min_ns[side] =
                min_ns[side].min(start.elapsed().as_secs_f64() * 1e9 / values.len() as f64);
            assert!(
                round > 0
                    || output != "back"
                    || fs::read(path("back")).unwrap() == fs::read(path("text")).unwrap()
            );
        }
        if bench.wants(case) {
            bench.report(case, peer, min_ns);
        }
        peaks.extend(peak_memory(command(sides[0].0, sides[0].1, sides[0].2)));
    }
    if let [encoding, decoding] = peaks[..] {
        let [ours, theirs] = ["set.ncrlite", "set.zst"]
            .map(|name| fs::metadata(path(name)).unwrap().len() as f64 / 1e6);
        bench.note(format!(
            "cli: encoding peaks at {:.1} bytes a value and decoding at {:.1} MB. The files take {ours:.1} MB and, from zstd, {theirs:.1} MB.",
            encoding / values.len() as f64,
            decoding / 1e6,
        ));
    }
}

/// The peak resident memory in bytes, on Linux. `rusage` would include the parent's own memory.
fn peak_memory(mut command: Command) -> Option<f64> {
    let mut child = command.spawn().unwrap();
    let mut peak = None;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok()
        });
        peak = kilobytes.map(|kilobytes| kilobytes * 1024.0).or(peak);
        std::thread::sleep(Duration::from_micros(500));
    }
    peak
}
