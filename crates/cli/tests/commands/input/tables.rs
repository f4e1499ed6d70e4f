//! Tables. No row may be dropped, and no cell may come from another column.

use quickcheck::{Arbitrary, Gen, QuickCheck};

use super::{encode, reads, refuses};
use crate::Outcome;

#[test]
fn a_name_finds_the_header_and_the_delimiter() {
    for text in [
        "name;id\n\"a;\nb\";\"5\"\n;\nc; 15\n",
        "name\tID\na b\t5\nc\t15\n",
        "name   id\n  a     5\n\"b c\"\t15\n",
        "sep=|\nname|id\na|5\nb|15\n",
        "name, \"id\"\na, \"5\"\nb, 15\n",
        "\"net\n(EUR)\",id\n1,5\n2,15\n",
        "Export of 2024-03-01\n\nname;id\na;5\nb;15\n",
        "Revoked,,\n,,\nid,why,day\n5,lost,1\n15,lost,2\n,,\n",
        "Every id we have\nname,id\na,5\nb,15\n",
        "# id is the key\n# and unique\nname,id\na,5\nb,15\n",
        "# name id\na\t5\nb\t15\n",
        "#id,name\n5,a\n15,b\n",
        "#\tid\n1\t5\n2\t15\n",
        "title,id\n#9 Dream,5\n# 10,15\n",
        "note,id\n\"two\nlines, \"\"here\"\"\",5\n\"Weird Al\" Yankovic,15\n",
        "id,key,n\n5,id,50\n15,7,60\n",
        "# name,id\nname,id\na,5\nb,15\n",
        "  id n\n   5 1\n  15 2\n",
        "\"\" \"id\"\n0 5\n1 15\n",
        "Id,id\n1,5\n2,15\n",
        "kind,id\nTotal,5\nthe total is not known,15\n",
    ] {
        reads("column", &[(text, "--column id", "5 15")]);
    }
    let vcf = "##contig=<ID=1,POS=2>\n".repeat(5000) + "#CHROM\tPOS\tID\n1\t40\t.\n2\t95\t.\n";
    reads(
        "column",
        &[
            (&*vcf, "--column POS", "40 95"),
            (&vcf, "--column CHROM", "1 2"),
            (&vcf, "--column #CHROM", "1 2"),
            ("id,n\n", "--column id", ""),
            ("Export\n\nname;id\na;8\n", "--column id --delimiter ;", "8"),
            ("name:id\na:8\n", "--column id --delimiter :", "8"),
            ("country,2020\nA,2020\nB,7\n", "--column-name 2020", "2020 7"),
            ("a,b\n1,2\n# more\n3,4\n", "--column a --comment #", "1 3"),
            ("a,b\n1,2\n,4\nNULL,5\n", "--column a --empty skip", "1"),
        ],
    );
}

#[test]
fn comments_above_a_header_get_no_notices() {
    let outcome = encode("pfor", "##source=x\n##contig=y\n#POS\tID\n4\t.\n", "--column POS");
    assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
    assert_eq!(outcome.with_notice("skipped the header"), pfor::encode(&[4u32]));
}

#[test]
fn a_table_that_does_not_fit_its_header_is_refused() {
    let too_deep = "a title\n".repeat(21) + "id,n\n1,2\n";
    for (text, message) in [
        ("a,b\n1,2\n", "no column `id`; the columns are 1 `a`, 2 `b`"),
        ("", "no column `id`"),
        (&too_deep, "--skip N"),
        ("id,id\n1,2\n", "several columns are called `id`"),
        ("1,5\n2,6\nid,n\n", "line 2: it looks like a row, but is above the header"),
        ("id,b\n1,2\n3\n", "line 3: it has 1 field, and line 1 has 2"),
        ("id,b\n1,234,\n", "line 2: it has 3 fields"),
        ("before\tid\nnorth\t10\t20\n", "line 2: it has 3 fields"),
        ("id\n21,5\n", "line 2: it has 2 fields"),
        ("    id  unit price\n0  101           5\n", "line 1: the header is indented"),
        ("id a,b\nid 5 6\n", "line 2: it has the name, but so has a line above it"),
        ("id user id\n17001 id\n93353 12\n", "several columns"),
        ("k,id\na,10\nAll,10\n", "--last-row"),
        ("id,b\n1,2\n# more\n3,4\n", "--comment '#'"),
        ("# c\nid,b\n\n1,\"x\ny\"\n-2,z\n", "line 6: `-2` is negative"),
        ("id,b\n,x\n", "line 2: the cell is empty"),
        ("id,b\n1,2\n\"\",\"\"\n3,4\n", "line 3: the cell is empty"),
        ("| n | id |\n|---|---|\n| a | 3 |\n", "line 2: `---` is a rule"),
        (" n | id\n---+---\n a | 3\n", "export the table as CSV"),
    ] {
        refuses("ncrlite", &[(text, "--column id", message)]);
    }
}

#[test]
fn a_number_needs_flags_for_what_the_name_would_show() {
    reads(
        "column",
        &[
            ("country,2020,2021\nA,5,6\nB,7,8\n", "--column 2 --header", "5 7"),
            (",visits\n0,4\n1,7\n", "--column 1 --header", "0 1"),
            ("1,234\n5,678\n", "--column 2 --no-header", "234 678"),
            ("#9,5\n#N/A,7\n", "--column 2 --no-header", "5 7"),
            ("# Nodes: 3 Edges: 2\n# From To\n1 20\n2 30\n", "--column 2 --no-header", "20 30"),
            ("track name=peaks\nchr1\t100\t2,3\n", "--column 2 --no-header --skip 1", "100"),
            ("a \"\" 5 6\n", "--column 3 --no-header", "5"),
            ("[10:00] 5\n[10:01] 7\n", "--column 2 --no-header", "5 7"),
            ("sep=;\na,b;5\n", "--column 2 --no-header", "5"),
            ("Ann Lee,5\n", "people.csv --column 2 --no-header", "5"),
            ("Ann Lee,5\n", "--column 2 --no-header --delimiter ,", "5"),
            ("\"Ann Lee\",5\n", "--column 2 --no-header", "5"),
            ("'a,b',5\n'c''d',7\n", "--column 2 --no-header --quote '", "5 7"),
            ("id,n\n", "--column 2 --header", ""),
            ("\n,\n1,5\n", "--column 2 --no-header", "5"),
            (",\n2024-03-01,1\n", "--column 1 --no-header --empty missing", "NaT 2024-03-01"),
            ("", "--column 2 --no-header", ""),
        ],
    );
    refuses(
        "column",
        &[
            ("country,2020,2021\nA,5,6\n", "--column 2", "--header or --no-header"),
            ("0,1\n17,18\n", "--column 2", "--header or --no-header"),
            ("1,pending,7\n2,20,8\n", "--column 2", "--header or --no-header"),
            (",visits\n2024-03-01 10:00:00,4\n", "--column 1", "--header or --no-header"),
            ("\n1\n3\n", "--column 1 --no-header", "line 1: it is blank"),
            ("0,1,2\n7,8,9\n", "--column 2 --header", "another has that name"),
            ("country,2020\nA,5\n", "--column 2020 --header", "--column-name"),
            ("a,b\n1,2\n", "--column 0 --header", "no column has the number 0"),
            ("a,b\n1,2\n", "--column a --no-header", "takes a number"),
            ("Ann Lee,5\n", "--column 2 --no-header", "',' or ' ': pass --delimiter"),
            ("1;2,5\n", "a.csv --column 2 --no-header", "';' or ',': pass --delimiter"),
            ("# from,to\n1,2\n", "--column 2 --header", "may be in the comment"),
            ("Report,\nname,id\na,5\n", "--column 2 --header", "pass --skip 1 --header"),
            ("Access denied\n", "--column 2 --header", "no rows follow it"),
            ("a 1 up\nb 2 down again\n", "--column 2 --no-header", "line 2: it has 4 fields"),
        ],
    );
}

#[test]
fn the_last_row_may_be_a_total_or_a_note() {
    for (text, column, skipped, kept) in [
        ("site,n\na,17\nb,-1881\nTotal:,-1864\n\n", "n", "17 -1881", "17 -1881 -1864"),
        (
            "name,day,n\na,2024-03-01,5\nb,,6\nGrand Total,,11\n",
            "day",
            "2024-03-01 NaT",
            "2024-03-01 NaT NaT",
        ),
        ("name,day\na,2024-03-01\n,\nSource: us,\n", "day", "2024-03-01", "2024-03-01 NaT"),
    ] {
        let flags = |rest: &str| format!("--column {column} {rest}");
        refuses("column", &[(text, &flags(""), "line 4: the last row may be a total or a note")]);
        reads(
            "column",
            &[(text, &flags("--last-row skip"), skipped), (text, &flags("--last-row keep"), kept)],
        );
    }
}

#[test]
fn skipping_the_last_row_lets_no_other_total_in() {
    let text = "k,n\na,10\nb,20\nTotal,30\nAverage,15\n";
    refuses(
        "pfor",
        &[(text, "--column n", "line 5"), (text, "--column n --last-row skip", "line 4")],
    );
}

#[test]
fn a_stray_quote_joins_no_rows() {
    let bare = "word\tn\n\"\t1\nplain\t2\n\"\t3\n";
    for text in
        [bare, "word\tn\n\"b\t2\n\n# sentence\n\"\t3\n", "word,n\nb,\"2\"3\n", "word,n\n\"b,2\n"]
    {
        refuses(
            "column",
            &[(text, "--column n", "line 2: "), (text, "--column n", "--quote none")],
        );
    }
    reads(
        "column",
        &[(bare, "--column n --quote none", "1 2 3"), (bare, "--column n --quote \"", "3")],
    );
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
        let delimiter = if self.delimiter == '\t' { "tab" } else { "," };
        let column = self.column + 1;
        encode("pfor", text, &format!("--column {column} {header} --delimiter {delimiter} {flags}"))
    }

    fn numbers(&self) -> Vec<u32> {
        self.rows.iter().map(|&(_, number)| number).collect()
    }

    #[track_caller]
    fn assert_read(&self, outcome: Outcome) {
        assert_eq!(pfor::decode::<u32>(&outcome.with_notice("")).unwrap(), self.numbers());
    }

    /// Asserts that all the numbers were read, unless the command failed. A first row that starts
    /// with `# ` is a comment, so such a table is left out.
    fn assert_read_or_refused(&self, outcome: Outcome) {
        let is_comment = self.column > 0 && self.rows[0].0[0].trim_start().starts_with('#');
        if outcome.status != 2 && (self.has_header || !is_comment) {
            self.assert_read(outcome);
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
        table.assert_read_or_refused(table.read(quoted, ""));
        table.assert_read(table.read(quoted, "--quote \" --comment none"));
    });
}

#[test]
fn a_table_without_quoting_keeps_its_rows() {
    check(|table| {
        let plain = |cell: &str| cell.replace(['\n', table.delimiter], "");
        table.assert_read_or_refused(table.read(plain, ""));
        table.assert_read(table.read(plain, "--quote none --comment none"));
    });
}
