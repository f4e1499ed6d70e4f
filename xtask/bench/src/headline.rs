//! The two tables of the project's top README.

use crate::race::{Row, Size, shown};
use crate::report::ratio;

const PCO: &str = "`pco`";
const CROARING: &str = "CRoaring";
const ROARING: &str = "`roaring`";
const TANTIVY: &str = "tantivy's layout";
const FLAT: &str = "a flat array with offsets";
const ZSTD: &str = "Zarr's default zstd";

/// Each row's case, format, operation and peer.
const SPEEDS: [[&str; 4]; 26] = [
    ["search-and", "pfor", "Ranked search: the top 10 with all of the words", TANTIVY],
    ["search-wand", "pfor", "Ranked search: the top 10 with any, by block-max WAND", TANTIVY],
    ["search-phrase", "pfor", "Phrase search", TANTIVY],
    ["filter-and-words", "pfor", "AND of 2 to 4 terms", CROARING],
    ["filter-or-words", "pfor", "OR of 2 to 16 terms", CROARING],
    ["filter-tree-words", "pfor", "A filter of six terms, with AND, OR and NOT", CROARING],
    ["index-decode", "pfor", "Decoding an index", TANTIVY],
    ["index-encode", "pfor", "Encoding an index", TANTIVY],
    ["pfor-compact-decode", "pfor", "Decoding long sorted lists", "`upack`"],
    ["zarr-read-zstd", "column", "Reading real columns through Zarr", ZSTD],
    ["zarr-write-zstd", "column", "Writing real columns through Zarr", ZSTD],
    ["column-decode", "column", "Decoding real columns", PCO],
    ["column-encode", "column", "Encoding real columns", PCO],
    ["column-small-decode", "column", "Decoding real columns, with the goal *small*", PCO],
    ["column-array-decode", "column", "Decoding real images, grids and signals", PCO],
    ["column-array-encode", "column", "Encoding real images, grids and signals", PCO],
    ["ncrlite-contains", "ncrlite", "Looking a value up in a set of two million", ROARING],
    ["ncrlite-intersection", "ncrlite", "Intersection of two such sets", ROARING],
    ["ncrlite-union-roaring", "ncrlite", "Union of two such sets", ROARING],
    ["ncrlite-decode", "ncrlite", "Decoding a random set", PCO],
    ["ncrlite-encode", "ncrlite", "Encoding a random set", PCO],
    ["graph-search", "quick4", "Breadth-first search of a million nodes", FLAT],
    ["graph-search-levels", "quick4", "The same search, a level at a time", FLAT],
    ["graph-scan-web", "quick4", "Scanning a real web graph", FLAT],
    ["quick4-decode-svb", "quick4", "Decoding a long unsorted list", "Stream VByte"],
    ["python-check-path", "pathdict", "Checking a request against a certificate", "Pulp"],
];

/// `rows` are those of the best kernel.
pub fn speeds(rows: &[&Row]) -> String {
    let mut table = String::from("| format | operation | peer | speed |\n|---|---|---|--:|");
    for [case, format, operation, peer] in SPEEDS {
        let row = rows.iter().find(|row| row.name == case).expect(case);
        table += &format!("\n| {format} | {operation} | {peer} | {}× |", ratio(row));
    }
    table
}

pub fn sizes(sizes: &[Size]) -> String {
    let mut table = String::from(
        "| format | data | peer | our bits | the peer's bits |\n|---|---|---|--:|--:|",
    );
    for Size { format, data, peer, bits } in sizes {
        let [ours, theirs] = bits.map(shown);
        table += &format!("\n| {format} | {data} | {peer} | {ours} | {theirs} |");
    }
    table
}
