//! Writes a run into both benchmark pages and the top README, between their `<!-- name -->` and `<!-- end -->` lines.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use kernels::cpu::Kernel;

use crate::chart::{self, Panel};
use crate::headline;
use crate::race::{Bench, Row, shown};

/// The tables of README.md: each one's name, its cases, and the cases whose notes follow it.
const CHOSEN: [(&str, &str, &str); 6] = [
    (
        "filters",
        "filter-and-words filter-or-words filter-tree-words filter-and-text filter-or-text \
         filter-and-table filter-or-table filter-tree-table filter-and-sorted filter-or-sorted \
         filter-and-sparse filter-or-sparse",
        "filter-words filter-table",
    ),
    (
        "columns",
        "column-decode column-encode column-small-decode column-small-encode column-get \
         column-array-decode column-array-encode column-array-small-decode column-array-small-encode",
        "column column-array",
    ),
    (
        "jobs",
        "search-and search-or search-wand search-phrase index-decode index-decode-long \
         index-decode-medium index-decode-short index-encode \
         graph-scan-web graph-scan-osm graph-scan graph-search graph-search-levels",
        "search index graph",
    ),
    (
        "sets",
        "ncrlite-decode ncrlite-encode ncrlite-contains ncrlite-update ncrlite-intersection \
         pfor-compact-decode pfor-decode pfor-unpack pfor-compact-and quick4-decode-svb",
        "",
    ),
    ("paths", "pathdict-open pathdict-match cli-encode cli-decode", "cli"),
    (
        "python",
        "python-column-decode python-column-decode-pcodec python-and python-filter-and \
         python-filter-tree python-check-path zarr-read-zstd \
         zarr-read-blosc zarr-read-pcodec zarr-read-raw zarr-write-zstd zarr-write-pcodec",
        "zarr",
    ),
];
/// The tables of TABLES.md, each with all the cases whose names have that prefix.
const GROUPS: [&str; 12] = [
    "filter", "column", "index", "search", "graph", "ncrlite", "pfor", "quick4", "pathdict", "cli",
    "python", "zarr",
];
/// The rows of the chart of queries.
const QUERIES: &str = "filter-and-words filter-or-words ncrlite-contains ncrlite-contains-each ncrlite-select \
    ncrlite-successor ncrlite-union ncrlite-union-roaring ncrlite-intersection ncrlite-update \
    pfor-compact-or pfor-compact-and-cold pfor-advance quick4-short-lists \
    quick4-short-lists-chained quick4-short-lists-flat quick4-short-lists-batch pathdict-match";
/// The column at which prose wraps.
const COLUMNS: usize = 120;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// Replaces the named parts of a page.
fn fill(page: &str, parts: impl IntoIterator<Item = (&'static str, String)>) {
    let mut text = fs::read_to_string(path(page)).unwrap();
    for (name, content) in parts {
        let (before, rest) = text.split_once(&format!("<!-- {name} -->\n")).expect(name);
        let after = rest.split_once("<!-- end -->").expect(name).1;
        text = format!("{before}<!-- {name} -->\n{content}\n<!-- end -->{after}");
    }
    fs::write(path(page), text).unwrap();
}

pub fn write(bench: &Bench, sets: &[Panel], columns: &[Panel]) {
    let rows = bench.rows.borrow();
    let notes = bench.notes.borrow();
    let named = |names: &str| {
        let find =
            |name| rows.iter().find(|row| row.name == name && row.kernel == Kernel::default());
        Vec::from_iter(names.split(' ').filter_map(find))
    };
    // A note is a line of prose that starts with its case, or a name, a blank line and a table.
    let prose = |is_wanted: &dyn Fn(&str) -> bool| {
        let wanted = notes.iter().filter(|note| !note.contains('\n') && is_wanted(note));
        String::from_iter(wanted.map(|note| format!("\n\n{}", wrap(note))))
    };
    let noted_table = |name: &str| {
        let found = notes.iter().find_map(|note| note.strip_prefix(name)?.split_once("\n\n"));
        found.expect("the report needs the corpus").1.to_owned()
    };

    let chosen = CHOSEN.map(|(name, cases, noted)| {
        let is_noted =
            |note: &str| noted.split(' ').any(|case| note.starts_with(&format!("{case}:")));
        (name, table(&named(cases)) + &prose(&is_noted))
    });
    fill("README.md", chosen.into_iter().chain([("machine", wrap(&machine()))]));

    let best = Vec::from_iter(rows.iter().filter(|row| row.kernel == Kernel::default()));
    let sizes = headline::sizes(&bench.sizes.borrow());
    fill("../../README.md", [("speeds", headline::speeds(&best)), ("sizes", sizes)]);

    let groups = GROUPS.map(|group| {
        let rows = Vec::from_iter(rows.iter().filter(|row| row.name.starts_with(group)));
        (group, table(&rows) + &prose(&|note| note.starts_with(group)))
    });
    let others = [
        ("sweep", sweep(&rows)),
        ("sizes", noted_table("sizes")),
        ("columns", noted_table("columns")),
        ("arrays", noted_table("arrays")),
    ];
    fill("TABLES.md", groups.into_iter().chain(others));

    let decoded = "Values decoded a nanosecond, against bits a value";
    let handled = "Values a nanosecond, against bits a value";
    for (name, chart) in [
        ("sizes.svg", chart::sizes(decoded, &sets[..2], &[2.0, 4.0, 8.0, 16.0, 32.0], 410.0)),
        ("columns.svg", chart::sizes(handled, columns, &[6.0, 8.0, 10.0, 12.0, 16.0], 260.0)),
        ("queries.svg", chart::queries(&named(QUERIES))),
    ] {
        fs::write(path(name), chart).unwrap();
    }
}

fn machine() -> String {
    let cpu = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        cpu.lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim() == name)
            .map_or("unknown", |(_, value)| value.trim())
    };
    let compiler = Command::new("rustc")
        .arg("-V")
        .output()
        .map(|output| String::from_utf8_lossy(&output.stdout).into_owned())
        .unwrap_or_default();
    format!(
        "All figures were measured on {} (family {}, model {}) with {} hardware threads, under {}, built by Rust {}. Its best kernel is `{}`.",
        field("model name"),
        field("cpu family"),
        field("model"),
        std::thread::available_parallelism().map_or(1, usize::from),
        std::env::consts::OS,
        compiler.split(' ').nth(1).unwrap_or("unknown"),
        Kernel::default(),
    )
}

/// A line for each case, and a column for each kernel that any of them ran on.
fn table(rows: &[&Row]) -> String {
    let mut kernels = Vec::from_iter(
        Kernel::available().filter(|&kernel| rows.iter().any(|row| row.kernel == kernel)),
    );
    kernels.reverse();
    let names = if kernels.len() > 1 {
        kernels.iter().map(|kernel| format!(" {kernel} |")).collect()
    } else {
        String::from(" ratio |")
    };
    let mut table = format!(
        "| case | work | peer | our ns |{names}\n|---|---|---|--:|{}",
        "--:|".repeat(kernels.len())
    );
    for row in rows.iter().filter(|row| row.kernel == Kernel::default()) {
        table +=
            &format!("\n| `{}` | {} | {} | {} |", row.name, row.work, row.peer, shown(row.ns[0]));
        for &kernel in &kernels {
            let same = rows.iter().find(|other| other.name == row.name && other.kernel == kernel);
            table += &same.map_or(" |".into(), |same| format!(" {} |", ratio(same)));
        }
    }
    table
}

pub fn ratio(row: &Row) -> String {
    format!(
        "{:.*}",
        (1.0 - row.ratio().log10().floor()).clamp(0.0, 4.0) as usize
            + usize::from((1.0..2.0).contains(&row.ratio())),
        row.ratio()
    )
}

/// The calls that fall below half their peer's speed on some long input.
fn sweep(rows: &[Row]) -> String {
    let mut table = String::from(
        "| call | peer | worst when long | on | worst when short | on |\n|---|---|--:|---|--:|---|",
    );
    for long in rows.iter().filter(|row| row.ratio() < 0.5) {
        let Some(call) = long.name.strip_prefix("sweep-long-") else { continue };
        let short = rows
            .iter()
            .find(|row| row.name.strip_prefix("sweep-short-") == Some(call))
            .unwrap_or(long);
        table += &format!(
            "\n| `{call}` | {} | {} | {} | {} | {} |",
            long.peer,
            ratio(long),
            long.work,
            ratio(short),
            short.work
        );
    }
    table
}

fn wrap(text: &str) -> String {
    let mut lines = vec![String::new()];
    for word in text.split(' ') {
        let line = lines.last_mut().unwrap();
        match line.chars().count() {
            0 => line.push_str(word),
            len if len + 1 + word.chars().count() <= COLUMNS => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}
