//! A search engine: it indexes the paragraphs of some text into one file, maps that file, and ranks
//! them by BM25.
//!
//! Usage: `search [FILE_OR_FOLDER] [QUERY...]`. A query is `all these words`, `any OR word`, or
//! `"a phrase"` in double quotes.

use std::collections::{BTreeMap, HashMap};
use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::{env, fs};

use memmap2::Mmap;
use pfor::{List, ListCursor, Matches};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SAMPLE: &str = include_str!("../FORMAT.md");
const QUERIES: [&str; 3] = ["block width", "lucene OR varint", "\"skip data\""];

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
}

struct Index {
    /// Three lists for each word, one after another: the ids of the paragraphs that contain it, the
    /// index in the third list at which each paragraph's positions start, and the word's positions
    /// in those paragraphs. The term frequency in a paragraph is the difference between its start
    /// and the next one.
    file: Mmap,
    offsets: HashMap<String, usize>,
    /// The part of BM25's denominator that depends on a paragraph's length.
    norms: Vec<f32>,
}

/// The data needed to score one word of a query, apart from its list of paragraph ids.
struct Term<'a> {
    starts: ListCursor<'a>,
    positions: ListCursor<'a>,
    weight: f32,
}

impl Term<'_> {
    /// The range of indexes in `positions` for the word's `index`th paragraph.
    fn range(&mut self, index: usize) -> Result<std::ops::Range<usize>> {
        let start = self.starts.move_to(index)?.ok_or("the index is damaged")?;
        let end = self.starts.move_to(index + 1)?.ok_or("the index is damaged")?;
        Ok(start as usize..end as usize)
    }

    fn score(&mut self, index: usize, norm: f32) -> Result<f32> {
        let frequency = self.range(index)?.len() as f32;
        Ok(self.weight * frequency / (frequency + norm))
    }

    fn positions(&mut self, index: usize) -> Result<Vec<u32>> {
        let range = self.range(index)?;
        self.positions.move_to(range.start)?;
        Ok(self.positions.by_ref().take(range.len()).collect::<std::result::Result<_, _>>()?)
    }
}

impl Index {
    fn build(paragraphs: &[String]) -> Result<Self> {
        let mut postings = BTreeMap::<String, [Vec<u32>; 3]>::new();
        let mut lengths = vec![0.0; paragraphs.len()];
        for (id, text) in (0..).zip(paragraphs) {
            for (position, word) in (0..).zip(words(text)) {
                let [ids, starts, positions] = postings.entry(word).or_default();
                if ids.last() != Some(&id) {
                    ids.push(id);
                    starts.push(positions.len() as u32);
                }
                positions.push(position);
                lengths[id as usize] += 1.0;
            }
        }
        // An empty file cannot be mapped, so it starts with a byte of its own.
        let mut bytes = vec![0];
        let mut offsets = HashMap::new();
        for (word, mut lists) in postings {
            lists[1].push(lists[2].len() as u32);
            offsets.insert(word, bytes.len());
            lists.iter().for_each(|list| pfor::append(list, &mut bytes));
        }
        let mut file = tempfile::tempfile()?;
        file.write_all(&bytes)?;
        let mean = lengths.iter().sum::<f32>() / lengths.len() as f32;
        let norms = lengths.iter().map(|length| 1.2 * (0.25 + 0.75 * length / mean)).collect();
        // SAFETY: the file has no name, so nothing else can change it.
        Ok(Self { file: unsafe { Mmap::map(&file)? }, offsets, norms })
    }

    fn term(&self, word: &str) -> Result<Option<(List<'_>, Term<'_>)>> {
        let Some(&offset) = self.offsets.get(word) else { return Ok(None) };
        let (ids, rest) = List::from_prefix(&self.file[offset..])?;
        let (starts, rest) = List::from_prefix(rest)?;
        let (positions, _) = List::from_prefix(rest)?;
        let rarity = (self.norms.len() as f32 - ids.len() as f32 + 0.5) / (ids.len() as f32 + 0.5);
        let weight = 2.2 * rarity.ln_1p();
        Ok(Some((
            ids,
            Term { starts: starts.into_cursor(), positions: positions.into_cursor(), weight },
        )))
    }

    /// The score of each paragraph that matches a query.
    fn search(&self, query: &str) -> Result<BTreeMap<u32, f32>> {
        let is_any = query.contains(" OR ");
        let mut scores = BTreeMap::new();
        let (mut lists, mut terms) = (Vec::new(), Vec::new());
        for word in words(&query.replace(" OR ", " ")) {
            match self.term(&word)? {
                Some((ids, term)) => {
                    lists.push(ids);
                    terms.push(term);
                }
                None if is_any => {}
                None => return Ok(scores),
            }
        }
        if is_any {
            for (ids, term) in lists.iter().zip(&mut terms) {
                for (index, id) in ids.cursor().enumerate() {
                    let id = id?;
                    *scores.entry(id).or_default() += term.score(index, self.norms[id as usize])?;
                }
            }
            return Ok(scores);
        }
        let mut matches = Matches::new(&Vec::from_iter(&lists))?;
        while let Some(batch) = matches.next_batch()? {
            for (at, &id) in batch.values().iter().enumerate() {
                let indexes = Vec::from_iter((0..terms.len()).map(|term| batch.indexes(term)[at]));
                if !query.starts_with('"') || has_phrase(&mut terms, &indexes)? {
                    for (term, &index) in terms.iter_mut().zip(&indexes) {
                        *scores.entry(id).or_default() +=
                            term.score(index, self.norms[id as usize])?;
                    }
                }
            }
        }
        Ok(scores)
    }
}

/// Whether the terms occur consecutively in one paragraph. `indexes` gives that paragraph's index
/// in each term's list of ids.
fn has_phrase(terms: &mut [Term<'_>], indexes: &[usize]) -> Result<bool> {
    let mut starts = terms[0].positions(indexes[0])?;
    for (distance, (term, &index)) in (0..).zip(terms.iter_mut().zip(indexes)).skip(1) {
        let positions = term.positions(index)?;
        starts.retain(|start| positions.contains(&(start + distance)));
    }
    Ok(!starts.is_empty())
}

/// Adds the paragraphs of a file, or of all the text files in a folder.
fn read(path: &Path, paragraphs: &mut Vec<String>) -> Result<()> {
    let named = |error| format!("{}: {error}", path.display());
    if path.is_dir() {
        for entry in fs::read_dir(path).map_err(named)? {
            let entry = entry?;
            if !entry.file_type()?.is_symlink() {
                read(&entry.path(), paragraphs)?;
            }
        }
    } else if let Ok(text) = String::from_utf8(fs::read(path).map_err(named)?) {
        paragraphs.extend(text.replace('\r', "").split("\n\n").map(String::from));
    }
    Ok(())
}

fn main() -> Result<()> {
    let mut paragraphs = Vec::new();
    match env::args().nth(1) {
        Some(path) => read(Path::new(&path), &mut paragraphs)?,
        None => paragraphs.extend(SAMPLE.split("\n\n").map(String::from)),
    }
    let index = Index::build(&paragraphs)?;
    println!("{} paragraphs, in an index of {} bytes", paragraphs.len(), index.file.len());
    let asked = Vec::from_iter(env::args().skip(2));
    for query in if asked.is_empty() { QUERIES.map(String::from).into() } else { asked } {
        let mut ranked = Vec::from_iter(index.search(&query)?);
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        println!("\n{query}: {} matches", ranked.len());
        for (id, score) in ranked.into_iter().take(5) {
            let text = Vec::from_iter(paragraphs[id as usize].split_whitespace()).join(" ");
            println!("{score:7.2}  {text:.100}");
        }
    }
    Ok(())
}

#[cfg(test)]
#[path = "search/brute_force.rs"]
mod brute_force;
