//! Comments, quotes and ragged rows. No row of a table may be dropped without a message.

use quickcheck::{Arbitrary, Gen, QuickCheck};

use crate::{Outcome, TestDir};

fn encode(text: &str, flags: &str) -> Outcome {
    TestDir::new().pipe(text, format!("crimp encode -F pfor {flags}").trim())
}

fn values(outcome: &Outcome) -> Vec<u32> {
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    pfor::decode::<u32>(&outcome.stdout).unwrap()
}

#[test]
fn comments_that_could_be_rows_are_counted() {
    for (text, flags, count) in [
        (
            "#general,1\nnews,2\n# prose, and more\n#random,3\n",
            "--column 2",
            "line 1: skipped 2 lines",
        ),
        ("name | n\n-----+--\nnews | 2\n#a   | 3\n", "--column n", "line 4: skipped 1 line"),
        ("news 2 up\n#a 3 down again\n", "--column 2 --ragged", "line 2: skipped 1 line"),
        ("news,2\n#\"a,3\n", "--column 2", "line 2: skipped 1 line"),
    ] {
        let outcome = encode(text, flags);
        assert_eq!(values(&outcome), [2]);
        outcome.with_notice(count);
        assert!(!encode(text, &format!("{flags} --comment #")).stderr.contains("--comment"));
    }
    encode("#a,1\n#b,2\n", "--column 2").with_notice("skipped 2 lines");
    encode(&format!("{}b,2\n", "#a,1\n".repeat(100_000)), "--column 2")
        .with_notice("skipped 100000 lines");
    encode("# from,to\n1,2\n# the end\n", "--column 2").bytes();
}

#[test]
fn comments_that_could_be_paths_are_counted() {
    let text = "/a\n# two more\n#recycle/b\n#c\n";
    let encode =
        |flags: &str| TestDir::new().pipe(text, &format!("crimp encode -F pathdict{flags}"));
    assert_eq!(pathdict::decode(&encode("").with_notice("skipped 2 lines")).unwrap(), ["/a"]);
    assert_eq!(pathdict::decode(&encode(" --comment none").bytes()).unwrap().len(), 4);
}

#[test]
fn flags_settle_what_the_text_does_not_show() {
    for (text, flags) in [
        ("% one\n5 % two\n7\n", "--comment %"),
        ("x 1\n\n3\n5\n7\n", "--skip 3"),
        ("'a,b',5\n'c''d',7\n", "--column 2 --quote '"),
        ("\"a\t5\nb\t7\n", "--column 2 --quote none"),
        ("a 5 up, at last\nb 7\n", "--column 2 --ragged --delimiter  "),
        ("5\n7 and more\n", "--column 1 --ragged"),
        ("sep=;\n5\n7\n", ""),
        ("sep=\t\na,b\t5\nc\t7\n", "--column 2"),
        ("\"Weird Al\" Yankovic,5\n\"two\nlines, here\",7\n", "--column 2"),
    ] {
        let mut command = TestDir::new().command("crimp encode -F pfor");
        let dir = TestDir::new();
        dir.write("table", text);
        let spaced = flags.ends_with("  ").then_some(" ");
        command.current_dir(dir.path("")).arg("table").args(flags.split_whitespace().chain(spaced));
        assert_eq!(values(&command.output().unwrap().into()), [5, 7], "{text}");
    }
}

#[test]
fn a_refusal_names_the_flag_that_settles_it() {
    for (text, flags, message) in [
        ("a\t\"\t1\nb\t\"\t2\n", "--column 3", "--quote none"),
        ("a\t1\n\"b\t2\n\n# sentence\n\"\t3\n", "--column 2", "--quote none"),
        ("a,1\nb,\"2\"3\n", "--column 2", "--quote none"),
        ("a,1\n\"b,2\n", "--column 2", "--quote none"),
        ("a,1\nb,2,3\n", "--column 2", "--ragged"),
        ("a,1\nb\n", "--column 2 --ragged", "line 2: 1 fields"),
        ("track a=1 b=2 c=3\nchr1 5 6\nchr1 7 8\n", "--column 2", "--skip"),
        ("temp\n21,5\n22,0\n", "", "decimal comma"),
    ] {
        encode(text, flags).fails(message);
    }
}

/// A random table. Each row has two text cells, and a number in the column at index `column`.
#[derive(Clone, Debug)]
struct Table {
    rows: Vec<([String; 2], u32)>,
    column: usize,
    delimiter: char,
    has_header: bool,
}

impl Arbitrary for Table {
    fn arbitrary(random: &mut Gen) -> Self {
        let pieces = ["\"", "\"", "#", "word", "other words", " ", ",", "\t", "\n", "7"];
        let text = |random: &mut Gen| {
            let len = usize::arbitrary(random) % 3;
            String::from_iter((0..len).map(|_| *random.choose(&pieces).unwrap()))
        };
        let len = 1 + usize::arbitrary(random) % 6;
        Self {
            rows: (0..len)
                .map(|_| ([text(random), text(random)], 1 + u32::arbitrary(random) % 99))
                .collect(),
            column: usize::arbitrary(random) % 3,
            delimiter: *random.choose(&[',', '\t']).unwrap(),
            has_header: bool::arbitrary(random),
        }
    }
}

impl Table {
    /// Writes the table with `spell` applied to each text cell, and runs `crimp encode` on it.
    fn read(&self, spell: impl Fn(&str) -> String, flags: &str) -> Outcome {
        let mut text = if self.has_header {
            "x,y,z\n".replace(',', &self.delimiter.to_string())
        } else {
            String::new()
        };
        for (cells, number) in &self.rows {
            let mut cells = Vec::from_iter(cells.iter().map(|cell| spell(cell)));
            cells.insert(self.column, number.to_string());
            text += &(cells.join(&self.delimiter.to_string()) + "\n");
        }
        let header = if self.has_header { "--header" } else { "--no-header" };
        encode(
            &text,
            &format!(
                "--column {} {header} --delimiter {} {flags}",
                self.column + 1,
                self.delimiter
            ),
        )
    }

    fn numbers(&self) -> Vec<u32> {
        self.rows.iter().map(|&(_, number)| number).collect()
    }

    /// Asserts that all the numbers were read, unless the command failed or warned about comments.
    fn assert_not_silent(&self, outcome: &Outcome) {
        if outcome.status == 0 && !outcome.stderr.contains("--comment") {
            assert_eq!(values(outcome), self.numbers(), "{}", outcome.stderr);
        }
    }
}

fn check(property: fn(Table)) {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 33)).tests(200).quickcheck(property);
}

#[test]
fn a_table_that_is_quoted_as_in_rfc_4180_keeps_its_rows() {
    check(|table| {
        let quoted = |cell: &str| match cell.contains(['"', '\n', table.delimiter]) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.into(),
        };
        table.assert_not_silent(&table.read(quoted, ""));
        let outcome = table.read(quoted, "--comment none");
        // A quoted field whose lines each look like a row is refused, even if its quoting is valid.
        if !outcome.stderr.contains("each of its lines looks like a row") {
            assert_eq!(values(&outcome), table.numbers());
        }
    });
}

#[test]
fn a_table_without_quoting_keeps_its_rows() {
    check(|table| {
        let plain = |cell: &str| cell.replace(['\n', table.delimiter], "");
        table.assert_not_silent(&table.read(plain, ""));
        assert_eq!(values(&table.read(plain, "--quote none --comment none")), table.numbers());
    });
}
