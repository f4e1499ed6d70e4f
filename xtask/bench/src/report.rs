//! Writes a run into the benchmark page, between its `<!-- name -->` and `<!-- end -->` lines.

use std::fs;
use std::path::Path;
use std::process::Command;

use kernels::Kernel;

use crate::chart;
use crate::race::{Bench, Row, shown};
use crate::sizes::Sizes;

/// The rows of the chart of queries.
const QUERIES: [&str; 18] = [
    "ncrlite-contains",
    "ncrlite-contains-each",
    "ncrlite-select",
    "ncrlite-successor",
    "ncrlite-union",
    "ncrlite-union-roaring",
    "ncrlite-intersection",
    "ncrlite-update",
    "pfor-and",
    "pfor-intersect",
    "pfor-compact-or",
    "pfor-compact-and-cold",
    "pfor-advance",
    "quick4-short-lists",
    "quick4-short-lists-chained",
    "quick4-short-lists-flat",
    "quick4-short-lists-batch",
    "pathdict-match",
];
/// The column at which prose wraps.
const COLUMNS: usize = 120;

pub fn write(bench: &Bench, sizes: &[Sizes]) {
    let rows = bench.rows.borrow();
    let notes = bench.notes.borrow();
    let directory = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut page = fs::read_to_string(directory.join("README.md")).unwrap();
    let mut put = |name: &str, content: String| {
        let (before, rest) = page.split_once(&format!("<!-- {name} -->\n")).expect(name);
        let after = rest.split_once("<!-- end -->").expect(name).1;
        page = format!("{before}<!-- {name} -->\n{content}\n<!-- end -->{after}");
    };
    put("machine", wrap(&machine()));
    for group in ["ncrlite", "pfor", "quick4", "pathdict", "cli", "python"] {
        let notes = notes
            .iter()
            .filter(|note| note.starts_with(group))
            .map(|note| format!("\n\n{}", wrap(note)));
        put(
            group,
            table(&Vec::from_iter(rows.iter().filter(|row| row.name.starts_with(group))))
                + &String::from_iter(notes),
        );
    }
    put("sweep", sweep(&rows));
    put(
        "sizes",
        notes
            .iter()
            .find_map(|note| note.strip_prefix("sizes")?.split_once("\n\n"))
            .expect("sizes")
            .1
            .into(),
    );
    fs::write(directory.join("README.md"), page).unwrap();
    fs::write(directory.join("sizes.svg"), chart::sizes(&sizes[..2])).unwrap();
    let queries = QUERIES.iter().filter_map(|name| rows.iter().find(|row| row.name == *name));
    fs::write(directory.join("queries.svg"), chart::queries(&Vec::from_iter(queries))).unwrap();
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
        "All figures are from one run on {} (family {}, model {}) with {} hardware threads, under {}, built by Rust {}. Its best kernel is `{}`.",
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

fn ratio(row: &Row) -> String {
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
