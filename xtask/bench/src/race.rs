//! Timing two pieces of work side by side, and printing the result.

use std::cell::{Cell, RefCell};
use std::hint::black_box;
use std::time::{Duration, Instant};

use kernels::cpu::Kernel;
use serde_json::json;

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Table,
    Json,
    /// The rows are only kept.
    None,
}

/// A *case* is written as its name, then `: ` and the work that it does.
pub struct Bench {
    output: Output,
    filter: Vec<String>,
    /// How long a race lasts at least.
    pub budget: Duration,
    kernel: Cell<Kernel>,
    any: Cell<bool>,
    pub rows: RefCell<Vec<Row>>,
    pub notes: RefCell<Vec<String>>,
    pub sizes: RefCell<Vec<Size>>,
}

#[derive(Clone)]
pub struct Row {
    pub name: String,
    pub work: String,
    pub peer: String,
    pub kernel: Kernel,
    /// Our time, and the peer's.
    pub ns: [f64; 2],
}

impl Row {
    pub fn ratio(&self) -> f64 {
        self.ns[1] / self.ns[0]
    }
}

/// A row of the top README's table of sizes.
pub struct Size {
    pub format: &'static str,
    pub data: &'static str,
    pub peer: &'static str,
    /// The bits that a value takes for us, and for the peer.
    pub bits: [f64; 2],
}

/// Work on a buffer that both sides share.
pub type Side<'a, B> = &'a mut dyn FnMut(&mut B);

/// Three significant digits.
pub fn shown(number: f64) -> String {
    format!("{number:.*}", (2.0 - number.log10().floor()).clamp(0.0, 6.0) as usize)
}

fn split(case: &str) -> (&str, &str) {
    case.split_once(": ").unwrap_or((case, ""))
}

impl Bench {
    pub fn new(output: Output, filter: &str) -> Self {
        if output == Output::Table {
            println!("Kernel: {}. Times are ns a value, query or list.\n", Kernel::default());
            println!(
                "| {:38} | {:44} | {:>9} | {:>9} | {:>6} |",
                "case", "peer", "ours", "peer", "ratio"
            );
            println!("|{:-<40}|{:-<46}|{:->11}|{:->11}|{:->8}|", "", "", ":", ":", ":");
        }
        Self {
            output,
            filter: filter.split(',').map(String::from).collect(),
            budget: Duration::from_millis(400),
            kernel: Cell::default(),
            any: Cell::new(false),
            rows: RefCell::default(),
            notes: RefCell::default(),
            sizes: RefCell::default(),
        }
    }

    /// The kernel that our side is to use.
    pub fn kernel(&self) -> Kernel {
        self.kernel.get()
    }

    /// Runs cases on the fastest kernel, and then on the others with those names appended.
    pub fn on_every_kernel(&self, cases: impl FnMut()) {
        self.on_kernels(usize::MAX, cases);
    }

    /// The same for only the `count` fastest kernels.
    pub fn on_kernels(&self, count: usize, mut cases: impl FnMut()) {
        for kernel in Vec::from_iter(Kernel::available()).into_iter().rev().take(count) {
            self.kernel.set(kernel);
            cases();
        }
        self.kernel.take();
    }

    fn full_name(&self, case: &str) -> String {
        let name = split(case).0;
        if self.kernel() == Kernel::default() {
            name.into()
        } else {
            format!("{name}-{}", self.kernel())
        }
    }

    pub fn wants(&self, case: &str) -> bool {
        let name = self.full_name(case);
        let wanted = self.filter.iter().any(|part| {
            part.strip_suffix('$').map_or(name.contains(part), |end| name.ends_with(end))
        });
        self.any.set(self.any.get() || wanted);
        wanted
    }

    /// Whether the filter may select a case with this prefix, so that its input is worth generating.
    pub fn may_want(&self, prefix: &str) -> bool {
        const GROUPS: [&str; 14] = [
            "filter", "index", "search", "graph", "column", "zarr", "ncrlite", "pfor", "quick4",
            "pathdict", "cli", "python", "sweep", "sizes",
        ];
        self.filter.iter().map(|part| part.trim_end_matches('$')).any(|part| {
            part.starts_with(prefix)
                || prefix.starts_with(part)
                || !GROUPS.iter().any(|group| part.starts_with(group))
        })
    }

    /// Races `ours` against `theirs`, each of which handles `units` things a call.
    pub fn race<B>(
        &self,
        case: &str,
        peer: &str,
        units: usize,
        buffer: &mut B,
        ours: Side<B>,
        theirs: Side<B>,
    ) {
        if self.wants(case) {
            self.report(
                case,
                peer,
                fastest(self.budget, buffer, [ours, theirs]).map(|ns| ns / units.max(1) as f64),
            );
        }
    }

    /// Races two sides that must return the same.
    pub fn same<R: PartialEq>(
        &self,
        case: &str,
        peer: &str,
        units: usize,
        mut ours: impl FnMut() -> R,
        mut theirs: impl FnMut() -> R,
    ) {
        if self.wants(case) {
            assert!(ours() == theirs(), "{case}");
            self.race(case, peer, units, &mut (), &mut |()| _ = black_box(ours()), &mut |()| {
                _ = black_box(theirs())
            });
        }
    }

    /// Races the slower of our two ways, which come first, against the peer. All must return the same.
    pub fn worse(&self, case: &str, peer: &str, units: usize, sides: [&mut dyn FnMut() -> u64; 3]) {
        if self.wants(case) {
            let [a, b, theirs] = sides;
            assert_eq!([a(), b()], [theirs(); 2], "{case}");
            let [a, b, theirs] = fastest(
                self.budget,
                &mut 0,
                [&mut |out| *out = a(), &mut |out| *out = b(), &mut |out| *out = theirs()],
            );
            self.report(case, peer, [a.max(b), theirs].map(|ns| ns / units as f64));
        }
    }

    /// Races two sides that must leave the same in a buffer that they reuse.
    pub fn fill<B: PartialEq + Default>(
        &self,
        case: &str,
        peer: &str,
        units: usize,
        mut ours: impl FnMut(&mut B),
        mut theirs: impl FnMut(&mut B),
    ) {
        if self.wants(case) {
            let [mut buffer, mut other] = [B::default(), B::default()];
            ours(&mut buffer);
            theirs(&mut other);
            assert!(buffer == other, "{case}");
            self.race(case, peer, units, &mut buffer, &mut ours, &mut theirs);
        }
    }

    pub fn report(&self, case: &str, peer: &str, ns: [f64; 2]) {
        let (name, work) = split(case);
        let row = Row {
            name: name.into(),
            work: work.into(),
            peer: peer.into(),
            kernel: self.kernel(),
            ns,
        };
        let name = self.full_name(case);
        let ratio = row.ratio();
        match self.output {
            Output::Json => println!(
                "{}",
                json!({"case": name, "work": work, "peer": peer, "ours_ns": ns[0], "peer_ns": ns[1], "ratio": ratio})
            ),
            Output::Table => {
                let peer =
                    if name.starts_with("sweep") { format!("{peer}; {work}") } else { peer.into() };
                println!(
                    "| {name:38} | {peer:44} | {:>9} | {:>9} | {ratio:6.2} |",
                    shown(ns[0]),
                    shown(ns[1])
                );
            }
            Output::None => {}
        }
        self.rows.borrow_mut().push(row);
    }

    pub fn skip(&self, case: &str, peer: &str, reason: &str) {
        let name = self.full_name(case);
        match self.output {
            _ if !self.wants(case) => {}
            Output::Json => println!(
                "{}",
                json!({"case": name, "peer": peer, "ours_ns": null, "peer_ns": null, "ratio": null, "skipped": reason})
            ),
            _ => println!("| {name:38} | {peer:44} | {:>30} |", format!("skipped: {reason}")),
        }
    }

    /// Keeps a figure that is not a time for after the table. It starts with the name of its case.
    pub fn note(&self, note: String) {
        if self.kernel() == Kernel::default() {
            self.notes.borrow_mut().push(note);
        }
    }

    /// Keeps a [`Size`] for the report.
    pub fn size(
        &self,
        format: &'static str,
        data: &'static str,
        peer: &'static str,
        bits: [f64; 2],
    ) {
        if self.kernel() == Kernel::default() {
            self.sizes.borrow_mut().push(Size { format, data, peer, bits });
        }
    }

    /// Prints the notes, and tells whether any case was wanted.
    pub fn finish(self) -> bool {
        for note in self.notes.take() {
            if self.output == Output::Json { eprintln!("{note}") } else { println!("\n{note}") }
        }
        self.any.get()
    }
}

/// The minimum time of a call for each side, in ns. The sides take turns, so noise affects all alike.
pub fn fastest<B, const N: usize>(
    budget: Duration,
    buffer: &mut B,
    mut sides: [Side<B>; N],
) -> [f64; N] {
    let mut sample = |side: &mut Side<B>, calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| side(black_box(buffer)));
        start.elapsed().as_secs_f64() * 1e9 / f64::from(calls)
    };
    // Long enough for the clock, and short enough to fall between interruptions.
    let turn = (budget.as_secs_f64() * 1e9 / 40.0).min(1e6);
    let calls = sides
        .each_mut()
        .map(|side| (turn / sample(side, 1).min(sample(side, 1)).max(30.0)).ceil().max(1.0) as u32);
    let mut min_ns = [f64::INFINITY; N];
    let start = Instant::now();
    let mut rounds = 0;
    while rounds < 3 || start.elapsed() < budget {
        (0..N).for_each(|side| {
            min_ns[side] = min_ns[side].min(sample(&mut sides[side], calls[side]))
        });
        rounds += 1;
    }
    min_ns
}
