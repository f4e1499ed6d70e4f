use std::iter::FusedIterator;

use crate::graph::{END, Graph, Link, ROOT};

/// The paths of a [`PathSet`](crate::PathSet), spelled out one at a time.
#[derive(Clone, Debug)]
pub struct Iter<'a> {
    graph: &'a Graph,
    path: String,
    /// For each node on the way: its links not yet taken, and the length of the path that leads to it.
    stack: Vec<(&'a [Link], usize)>,
}

impl<'a> Iter<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        Self { graph, path: String::new(), stack: vec![(graph.links(ROOT), 0)] }
    }
}

impl Iterator for Iter<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        loop {
            let (links, len) = self.stack.pop()?;
            let Some((link, rest)) = links.split_first() else { continue };
            self.stack.push((rest, len));
            self.path.truncate(len);
            self.path.extend(["/", self.graph.words.get(link.word)]);
            if link.next == END {
                return Some(self.path.clone());
            }
            self.stack.push((self.graph.links(link.next), self.path.len()));
        }
    }
}

impl FusedIterator for Iter<'_> {}
