//! JSON arrays and JSON Lines.

use super::{reads, refuses};

#[test]
fn arrays_and_records_give_their_values() {
    reads(
        "column",
        &[
            ("[3, 17,\n 1881]", "", "3 17 1881"),
            ("# list\n[\n  -5,\n  \"15\",\n  3500.0\n]\n", "", "-5 15 3500"),
            ("[18446744073709551615]", "", "18446744073709551615"),
            ("[1.881e+03]", "", "1881"),
            ("[ ]", "", ""),
            ("[]", "--column id", ""),
            ("[1, null, 2]", "--empty skip", "1 2"),
            ("[null, \"2024-03-01\"]", "", "NaT 2024-03-01"),
            ("{\"id\": 8}\n{\"id\": 640}\n", "--column id", "8 640"),
            (
                "{\"id\": 3, \"n\": [1]}\n\n{\"\\u0069d\": \"17\"}\n{\"ID\": 9}",
                "--column id",
                "3 17 9",
            ),
            ("[\n {\n  \"id\": 3\n },\n {\"id\": 17}\n]", "--column id", "3 17"),
            ("{\"2\": 5}\n", "--column-name 2", "5"),
        ],
    );
}

#[test]
fn an_error_names_its_line() {
    refuses(
        "ncrlite",
        &[
            ("[1,\n-2]", "", "line 2: `-2` is negative"),
            ("[1,\n2.5\n]", "", "line 2: `2.5` is a fraction"),
            ("[1,null]", "", "line 1: the cell is empty"),
            ("[1,\n2", "", "line 2: this is not valid JSON"),
            ("[1,\n2,\n]", "", "line 3: this is not valid JSON"),
            ("[1,", "", "not valid JSON"),
            ("[1]\n[2]\n", "", "line 2: more text follows"),
            ("[[1], [2]]", "", "`[1]` is not a number"),
            ("[1, true]", "", "`true`"),
            ("[1, 2, ..., 9]", "", "not valid JSON"),
            ("[{\"id\": 1}]", "", "need --column"),
            (
                "{\"id\":\n1}\n{\"n\": 2}\n",
                "--column id",
                "line 3: the record has no column called `id`",
            ),
            ("{\"id\": 1}\n{\"id\":\n x}\n", "--column id", "line 3: this is not valid JSON"),
            ("{\"id\": 1, \"id\": 2}", "--column id", "several"),
            ("{\"id\": 1}\n5\n", "--column id", "line 2: `5` is not a record"),
        ],
    );
}
