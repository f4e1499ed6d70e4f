//! Lists of paths.

use super::{encode, reads, refuses};

#[test]
fn each_line_or_cell_is_one_path() {
    reads(
        "pathdict",
        &[
            ("\"/a/b#c\"\n'/é, f'\n", "", "/a/b#c /é, f"),
            (r#"["/a/b#c", "\/\u00e9, f"]"#, "", "/a/b#c /é, f"),
            ("n,url\n1,/a/b#c\n2,\"/é, f\"\n", "--column url", "/a/b#c /é, f"),
            ("n, url\n1, \"/a\"\n2,\n", "--column url --empty skip", "/a"),
            ("/a\n/b\n/a/\n", "--dedup", "/a /b"),
            ("a,b\nc,/d\n", "--delimiter none", "/a,b /c,/d"),
            ("path\n/a,b\n", "--column path --delimiter none", "/a,b"),
            ("p,n\n\"/a \",1\n/b ,2\n", "--column p", "/a  /b"),
            ("file,type\n/a,file\n/c,dir\n", "--column file", "/a /c"),
            ("README\nsrc/a\n", "", "/README /src/a"),
            ("[id]/page\n[2020] album/a\n", "", "/[2020] album/a /[id]/page"),
            ("README\n/a\n", "--no-header", "/README /a"),
            ("path\n/a\n", "--header", "/a"),
            ("# allowed\n/a # b\n", "", "/a # b"),
            ("/a\n#recycle/b\n", "--comment none", "/#recycle/b /a"),
            ("/a\n#/b\n", "--comment #", "/a"),
        ],
    );
    assert_eq!(encode("pathdict", "/a /b\n", "").bytes(), pathdict::encode(["/a /b"]).unwrap());
}

#[test]
fn a_line_that_may_not_be_a_path_is_refused() {
    refuses(
        "pathdict",
        &[
            ("path\n/a\n/b\n", "", "line 1: `path` may be a header"),
            ("/a\n#/b\n", "", "line 2: `#/b` may be a path or a comment"),
            ("url,n\n/a,1\n/b,2\n", "", "the columns are 1 `url`, 2 `n`"),
            ("1,/a\n2,/b\n", "", "needs --column"),
            ("/a,1\n/b,2\n", "paths.csv", "needs --column"),
            ("/a, /b\n", "", "if each line is one path, pass --delimiter none"),
            ("path,size\n/a,5\n", "--header", "needs --column"),
            ("\"caf\\303\\251.txt\"\n", "", "has escapes"),
            (" path\n------\n /a\n(1 row)\n", "", "line 2: `------` is a rule"),
            ("```\n/a\n```\n", "", "code fence"),
            ("url,n\n#N/A,1\n", "--column url", "line 2: `#N/A` is a spreadsheet's error"),
            ("url,n\n/a,1\nTotal,1\n", "--column url", "--last-row"),
            ("url,n\n,1\n", "--column url", "line 2: the path is missing"),
            ("/a\n/\n", "", "line 2: the path \"/\" has no segment"),
            ("/a\n/b\n//a\n", "", "line 3: `//a` repeats the path of line 1"),
            ("/a\n/b\x07\n", "", "line 2: `/b\\u{7}` holds a control character"),
            ("[\"/a\", 5]", "", "`5` is not a string"),
            ("['/a', '/b']", "", "not valid JSON"),
        ],
    );
    refuses("pathdict", &[(b"/a\n/caf\xe9\n", "", "line 2: the path is not UTF-8")]);
}
