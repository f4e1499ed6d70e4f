//! pathdict.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{fs, iter};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pathdict::{Builder, Entitlement, Options, PathSet, Rules, Variant};

use crate::race::{Bench, Side, fastest};
use crate::{Found, data, heap};

const CASES: [(&str, &str); 3] = [
    ("pathdict-open: from bytes to ready for queries", "rhsm `PathTree`"),
    ("pathdict-match: one of its paths, with a file name appended", "rhsm `PathTree.match_path`"),
    ("pathdict-encode: all its paths", "`flate2` level 9 on the same text"),
];

pub fn run(bench: &Bench, found: &Found) {
    if !bench.may_want("pathdict") {
        return;
    }
    match found
        .corpus
        .as_ref()
        .map(|corpus| corpus.join("paths/redhat-907.pathdict"))
        .filter(|path| path.exists())
    {
        Some(payload) => redhat(bench, found, &payload),
        None => CASES.iter().for_each(|(case, peer)| bench.skip(case, peer, "no corpus")),
    }
    certificates(bench);
    scale(bench);
}

fn redhat(bench: &Bench, found: &Found, payload: &Path) {
    let bytes = fs::read(payload).unwrap();
    let text = fs::read_to_string(payload.with_extension("txt")).unwrap();
    let set = PathSet::new(&bytes).unwrap();
    let paths = Vec::from_iter(text.lines());
    let requests: Vec<String> = paths.iter().map(|path| format!("{path}/repomd.xml")).collect();
    assert!(set.len() == paths.len() as u64);
    assert!(requests.iter().all(|request| set.allows(request)));

    let open = &mut |(): &mut ()| _ = black_box(PathSet::new(&bytes));
    let allows =
        &mut |(): &mut ()| requests.iter().for_each(|request| _ = black_box(set.allows(request)));
    let sides: [(Side<()>, _, _); 2] =
        [(open, "time-open", 1), (allows, "time-match", requests.len())];
    for ((case, peer), (ours, task, units)) in
        CASES.into_iter().zip(sides).filter(|((case, _), _)| bench.wants(case))
    {
        let Some((python, script)) = &found.rhsm else {
            bench.skip(case, peer, "no rhsm");
            continue;
        };
        let mut min_ns = [f64::INFINITY; 2];
        for _ in 0..3 {
            let output = Command::new(python)
                .arg(script)
                .arg(task)
                .arg(payload)
                .args(&requests)
                .output()
                .unwrap();
            let theirs: f64 =
                String::from_utf8_lossy(&output.stdout).trim().parse().expect("rhsm's time");
            min_ns = [
                min_ns[0].min(fastest(Duration::from_millis(200), &mut (), [ours])[0]),
                min_ns[1].min(theirs),
            ];
        }
        bench.report(case, peer, min_ns.map(|ns| ns / units as f64));
    }

    calls(bench, &bytes, &paths, &requests);

    let options = Options::default().variant(Variant::Candlepin);
    let encoded = options.encode(&paths).unwrap().bytes;
    assert!(PathSet::new(&encoded).unwrap().iter().eq(&set));
    let mut deflater = ZlibEncoder::new(Vec::new(), Compression::best());
    bench.race(
        CASES[2].0,
        CASES[2].1,
        1,
        &mut Vec::new(),
        &mut |out| _ = options.encode_into(&paths, out).unwrap(),
        &mut |out| {
            deflater.write_all(text.as_bytes()).unwrap();
            out.clear();
            *out = deflater.reset(std::mem::take(out)).unwrap();
        },
    );
    if bench.wants(CASES[2].0) {
        bench.note(format!(
            "pathdict-encode: {} bytes of text take {} bytes.",
            text.len(),
            encoded.len()
        ));
    }
}

/// The other calls, beside the same on plain strings.
fn calls(bench: &Bench, bytes: &[u8], paths: &[&str], requests: &[String]) {
    let set = PathSet::new(bytes).unwrap();
    let len = paths.len();
    let plain = BTreeSet::from_iter(paths.iter().map(|&path| path.to_owned()));
    let peer = "a `BTreeSet` of strings";
    bench.same(
        "pathdict-contains: each path",
        peer,
        len,
        || paths.iter().all(|path| set.contains(path)),
        || paths.iter().all(|&path| plain.contains(path)),
    );
    bench.same(
        "pathdict-iter: all paths, as new strings",
        peer,
        len,
        || set.iter().map(black_box).count(),
        || plain.iter().cloned().map(black_box).count(),
    );
    bench.same(
        "pathdict-into-paths: all paths, from a clone of the set",
        peer,
        len,
        || set.clone().into_iter().map(black_box).count(),
        || plain.clone().into_iter().map(black_box).count(),
    );
    let directories =
        Vec::from_iter(paths.iter().map(|path| path[..=path.rfind('/').unwrap()].to_owned()));
    let below = |directory: &String| {
        let inside = plain
            .range::<String, _>(directory..)
            .map_while(|path| path.strip_prefix(directory.as_str()));
        BTreeSet::from_iter(inside.filter_map(|rest| rest.split('/').next())).len()
    };
    bench.same(
        "pathdict-children: of each path's directory",
        peer,
        len,
        || directories.iter().map(|directory| set.children(directory).count()).sum::<usize>(),
        || directories.iter().map(below).sum(),
    );
    bench.same(
        "pathdict-allowed-by: each request, with its reason",
        "our `allows`",
        len,
        || requests.iter().all(|request| set.allowed_by(request, Rules::Strict).is_some()),
        || requests.iter().all(|request| set.allows(request)),
    );
    let open = || PathSet::new(bytes).unwrap();
    bench.same(
        "pathdict-decode: all paths",
        "our opening, then `iter`",
        len,
        || pathdict::decode(bytes).unwrap(),
        || open().iter().collect(),
    );
    bench.same(
        "pathdict-edges: the whole graph",
        "our opening",
        1,
        || set.edges().count(),
        || open().stats().edges,
    );
    let built = || {
        let mut builder = Builder::new();
        paths.iter().for_each(|path| builder.insert(path).unwrap());
        builder.finish().unwrap().bytes
    };
    bench.same("pathdict-builder: all paths through `Builder`", "our encode", len, built, || {
        pathdict::encode(paths).unwrap()
    });
}

fn certificates(bench: &Bench) {
    let pem = include_str!("../../../crates/pathdict/tests/data/entitlement.pem");
    let entitlement = Entitlement::from_certificate(pem.as_bytes()).unwrap();
    let header = pem.replace('\n', "%0A").replace(' ', "%20");
    let (payload, peer) =
        (entitlement.path_set().unwrap().as_bytes(), "our opening of its payload");
    let open = || PathSet::new(payload).unwrap().len();
    bench.same(
        "pathdict-certificate: a small certificate in PEM",
        peer,
        1,
        || Entitlement::from_certificate(pem.as_bytes()).unwrap().len(),
        open,
    );
    bench.same(
        "pathdict-header: the same from a proxy's header",
        peer,
        1,
        || Entitlement::from_header(&header).unwrap().len(),
        open,
    );
}

/// Files in a random tree of directories, in no order. Half the names are common, half are rare.
fn file_system(count: usize) -> Vec<String> {
    let mut rng = data::rng();
    let name = |rng: &mut fastrand::Rng| {
        let mut letters =
            fastrand::Rng::with_seed(if rng.bool() { rng.u64(..500) } else { rng.u64(..) });
        let len = letters.usize(4..14);
        String::from_iter(iter::repeat_with(|| letters.lowercase()).take(len))
    };
    let mut directories = vec![String::new()];
    for _ in 0..count / 10 {
        let parent = &directories[rng.usize(..directories.len().div_ceil(3))];
        directories.push(format!("{parent}/{}", name(&mut rng)));
    }
    let extensions = ["rs", "c", "h", "txt", "json", "png"];
    (0..count)
        .map(|n| {
            format!(
                "{}/{}.{}",
                directories[rng.usize(..directories.len())],
                name(&mut rng),
                extensions[n % 6]
            )
        })
        .collect()
}

fn scale(bench: &Bench) {
    if !bench.wants("pathdict-scale-encode") && !bench.wants("pathdict-scale-open") {
        return;
    }
    let paths = [file_system(1_000_000), file_system(100_000)];
    let [(large, _, large_encode), (small, _, small_encode)] =
        paths.each_ref().map(|paths| heap::measure(|| pathdict::encode(paths).unwrap()));
    let [(set, _, large_open), (_, _, small_open)] =
        [&large, &small].map(|bytes| heap::measure(|| PathSet::new(bytes).unwrap()));
    assert!(paths[0].iter().all(|path| set.contains(path)));
    let sides: [Side<()>; 4] = [
        &mut |()| _ = black_box(pathdict::encode(&paths[0])),
        &mut |()| _ = black_box(pathdict::encode(&paths[1])),
        &mut |()| _ = black_box(PathSet::new(&large)),
        &mut |()| _ = black_box(PathSet::new(&small)),
    ];
    let times = fastest(Duration::ZERO, &mut (), sides);
    bench.report(
        "pathdict-scale-encode: a million paths like a file system's",
        "ours on 100,000 paths, a path",
        [times[0] / 1e6, times[1] / 1e5],
    );
    bench.report(
        "pathdict-scale-open: the same",
        "ours on 100,000 paths, a path",
        [times[2] / 1e6, times[3] / 1e5],
    );
    let growth = |large: usize, small: usize| {
        format!("{:.1} times the memory ({} MB)", large as f64 / small as f64, large / 1_000_000)
    };
    bench.note(format!(
        "pathdict-scale: ten times the paths encode in {:.1} times the time and {}, and open in {:.1} times the time and {}.",
        times[0] / times[1],
        growth(large_encode, small_encode),
        times[2] / times[3],
        growth(large_open, small_open),
    ));
}
