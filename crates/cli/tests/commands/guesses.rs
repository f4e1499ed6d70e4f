//! Input that could be read in two ways.

use crate::{Outcome, TestDir};

fn encode(text: &str, flags: &str) -> Outcome {
    TestDir::new().pipe(text, format!("crimp encode -F pfor {flags}").trim_end())
}

#[track_caller]
fn reads(text: &str, flags: &str, values: &[u64], notice: &str) {
    assert_eq!(pfor::decode::<u64>(&encode(text, flags).with_notice(notice)).unwrap(), values);
}

#[test]
fn a_name_may_be_a_number() {
    reads("id,1,2\n7,8,9\n", "--column 2 --header", &[8], "--column-name 2");
    reads("id,1,2\n7,8,9\n", "--column 2", &[1, 8], "--column-name 2");
    reads("0,1,2\n7,8,9\n", "--column 2", &[1, 8], "--column-name 2");
    reads("3,1,2\n7,8,9\n", "--column-name 3", &[7], "header");
    reads("{\"2\": 5}\n", "--column-name 2", &[5], "");
    assert!(!encode("1,2,x\n7,8,9\n", "--column 2 --header").stderr.contains("--column-name"));
    encode("a,b\n1,2\n", "--column-name 2").fails("no column `2`");
}

#[test]
fn a_null_does_not_vanish() {
    for flags in ["", "--column 1"] {
        encode("id\n17\n\"\"\n1881\n", flags).fails("line 3: a value is missing");
        reads("\n\nid\n17\n\n\n18\n\n19\n\n", flags, &[17, 18, 19], "3 blank lines");
        assert!(!encode("title of it\n\nid\n17\n18\n\n", flags).stderr.contains("blank"));
        encode("17\n\n18\n", flags).bytes();
    }
    encode("a,b\n1,2\n\"\",\"\"\n3,4\n", "--column a").fails("missing");
    assert!(!encode("id\n--\n1\n\n(1 row)\n", "").stderr.contains("blank"));
}

#[test]
fn leading_zeros_suggest_hex() {
    reads("a,b\n1,10\n2,07\n", "--column b", &[10, 7], "line 3: a value with a leading zero");
    encode("09\n10\n", "--hex").bytes();
    encode("0\n10\n", "").bytes();
}

#[test]
fn exact_floats_are_believed() {
    let text = "1e+05\n1.5E7\n12e3\n1.8e+19\n9007199254740994.0\n";
    reads(text, "--exact", &[100_000, 15_000_000, 12_000, 18 * 10u64.pow(18), (1 << 53) + 2], "");
    for text in ["1.5e+00", "1e-05", "2e+19", "1e+999999999999", "2.000"] {
        encode(text, "--exact").fails(text);
    }
}

#[test]
fn a_header_may_be_a_comment() {
    let vcf = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\n20\t14370\trs1\n20\t17330\t.\n";
    reads(vcf, "--column POS", &[14370, 17330], "header");
    reads(vcf, "--column CHROM", &[20, 20], "");
    reads(vcf, "--column #CHROM", &[20, 20], "");
    reads("# from to\n\n1\t20\n", "--column to", &[20], "");
    reads("# to from\nfrom,to\n1,20\n", "--column to", &[20], "");
    encode("# from\tto\n1\t20\n1\tx\n", "--column to").fails("line 3");
    encode("# this leads to nothing\n1,20\n", "--column to").fails("no column");
}

#[test]
fn a_fence_changes_nothing() {
    for (text, flags) in [
        ("3\n17\n", ""),
        ("[3, 17]\n", ""),
        ("# a\tid\n1\t3\n2\t17\n", "--column id"),
        ("{\"id\": 3}\n{\"id\": 17}\n", "--column id"),
        ("| id |\n|---|\n| 3 |\n| 17 |\n", ""),
    ] {
        for (open, close) in [("```", "```"), ("\n````json", "````\n\n"), ("~~~ text", "~~~")] {
            reads(&format!("{open}\n{text}{close}"), flags, &[3, 17], "");
        }
    }
    encode("```\n3\nx y z\n```\n", "").fails("line 3");
    let paths = TestDir::new().pipe("```\n/a\n/b\n```\n", "crimp encode -F pathdict").bytes();
    assert_eq!(pathdict::decode(&paths).unwrap(), ["/a", "/b"]);
}

#[test]
fn a_minus_sign_hides_no_total_and_no_thousands() {
    for (text, flags, message) in [
        (
            "site,flow\na,17\nb,-1881\nTotal,-1864\n",
            " --column flow",
            "line 4: the last row is a total",
        ),
        ("-1,881\n", "", "may be one number with thousands separators"),
        ("5\n-1.000\n", "", "`-1.000` has thousands separators"),
    ] {
        TestDir::new().pipe(text, &format!("crimp encode -F column{flags}")).fails(message);
    }
}
