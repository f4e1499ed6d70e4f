//! Timing two pieces of work side by side, and printing the result.

use std::cell::{Cell, RefCell};
use std::hint::black_box;
use std::time::{Duration, Instant};

use serde_json::json;

pub struct Bench {
    pub json: bool,
    filter: String,
    any: Cell<bool>,
    notes: RefCell<Vec<String>>,
}

/// Work on a buffer that both sides share.
pub type Side<'a, B> = &'a mut dyn FnMut(&mut B);

impl Bench {
    pub fn new(json: bool, filter: String) -> Self {
        if !json {
            println!(
                "Kernel: {}. Times are ns a value, query or set of paths.\n",
                bits::Kernel::default()
            );
            println!(
                "| {:32} | {:34} | {:>12} | {:>12} | {:>6} |",
                "case", "peer", "ours", "peer", "ratio"
            );
            println!("|{:-<34}|{:-<36}|{:->14}|{:->14}|{:->8}|", "", "", ":", ":", ":");
        }
        Self { json, filter, any: Cell::new(false), notes: RefCell::default() }
    }

    pub fn wants(&self, case: &str) -> bool {
        let wanted = self
            .filter
            .strip_suffix('$')
            .map_or(case.contains(&self.filter), |end| case.ends_with(end));
        self.any.set(self.any.get() || wanted);
        wanted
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
                fastest(Duration::from_millis(1000), buffer, [ours, theirs])
                    .map(|ns| ns / units as f64),
            );
        }
    }

    pub fn report(&self, case: &str, peer: &str, [ours, theirs]: [f64; 2]) {
        let ratio = theirs / ours;
        if self.json {
            println!(
                "{}",
                json!({"case": case, "peer": peer, "ours_ns": ours, "peer_ns": theirs, "ratio": ratio})
            );
        } else {
            let shown = |ns: f64| format!("{ns:.*}", (2.0 - ns.log10().floor()).max(0.0) as usize);
            println!(
                "| {case:32} | {peer:34} | {:>12} | {:>12} | {ratio:6.2} |",
                shown(ours),
                shown(theirs)
            );
        }
    }

    pub fn skip(&self, case: &str, peer: &str, reason: &str) {
        if !self.wants(case) {
        } else if self.json {
            println!(
                "{}",
                json!({"case": case, "peer": peer, "ours_ns": null, "peer_ns": null, "ratio": null, "skipped": reason})
            );
        } else {
            println!("| {case:32} | {peer:34} | {:>36} |", format!("skipped: {reason}"));
        }
    }

    /// Keeps a figure that is not a time for after the table.
    pub fn note(&self, note: String) {
        self.notes.borrow_mut().push(note);
    }

    /// Prints the notes, and tells whether any case was wanted.
    pub fn finish(self) -> bool {
        for note in self.notes.take() {
            if self.json { eprintln!("{note}") } else { println!("\n{note}") }
        }
        self.any.get()
    }
}

/// Each side's least ns a call. The sides take turns, so that noise falls on all alike.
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
    let calls = sides.each_mut().map(|side| (1e6 / sample(side, 1).max(1e3)).ceil() as u32);
    let (mut least, start, mut rounds) = ([f64::INFINITY; N], Instant::now(), 0);
    while rounds < 3 || start.elapsed() < budget {
        (0..N)
            .for_each(|side| least[side] = least[side].min(sample(&mut sides[side], calls[side])));
        rounds += 1;
    }
    least
}
