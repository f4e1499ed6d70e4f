//! Reads the files that earlier releases wrote, through each reader of their format.
//!
//! Beside them, `contents.sha256` has the hash of what each encoder was given, with one value, list
//! or path on each line.

use std::fmt::Display;
use std::fs;

use pfor::Kernel;
use sha2::{Digest, Sha256};

fn hash(lines: impl IntoIterator<Item = impl Display>) -> String {
    let text = String::from_iter(lines.into_iter().map(|line| format!("{line}\n")));
    hex::encode(Sha256::digest(text))
}

fn columns<T: column::Integer + Display>(bytes: &[u8], kernel: Kernel) -> Vec<String> {
    let options = column::Options::default().kernel(kernel);
    vec![
        hash(options.decode::<T>(bytes).unwrap()),
        hash(options.decoder::<_, T>(bytes).unwrap().map(Result::unwrap)),
        hash(options.view::<T>(bytes).unwrap().iter().map(Result::unwrap)),
    ]
}

/// The hash of a file's contents, once for each reader.
fn hashes(format: &str, bytes: &[u8], kernel: Kernel) -> Vec<String> {
    match format {
        "column" if column::Type::of(bytes).unwrap().is_signed() => columns::<i64>(bytes, kernel),
        "column" => columns::<u64>(bytes, kernel),
        "pfor" => {
            let options = pfor::Options::default().kernel(kernel);
            let list = &options.list::<i64>(bytes).unwrap();
            let mut hashes = vec![
                hash(options.decode::<i64>(bytes).unwrap()),
                hash(options.decoder::<_, i64>(bytes).unwrap().map(Result::unwrap)),
                hash(list.iter().map(Result::unwrap)),
            ];
            if list.is_ascending() {
                hashes.push(hash(pfor::intersection(&[list, list]).unwrap()));
            }
            hashes
        }
        "quick4" => {
            let options = quick4::Options::default().kernel(kernel);
            vec![
                hash(options.decode::<u64>(bytes).unwrap()),
                hash(options.decoder::<_, u64>(bytes).unwrap().map(Result::unwrap)),
                hash(options.view::<u64>(bytes).unwrap()),
                hash(quick4::Vector::<u64>::from_bytes(bytes).unwrap()),
            ]
        }
        "quick4-lists" => {
            let lists = quick4::Lists::<u64>::from_bytes(bytes).unwrap();
            let lines = lists.iter().map(|list| Vec::from_iter(list.map(|v| v.to_string())));
            vec![hash(lines.map(|words| words.join(" ")))]
        }
        "pathdict" => {
            vec![
                hash(pathdict::decode(bytes).unwrap()),
                hash(pathdict::PathSet::new(bytes).unwrap()),
            ]
        }
        _ => panic!("no reader is known for `{format}`"),
    }
}

#[test]
fn what_version_0_1_wrote_still_opens() {
    let folder = xtask::shell::root().join("xtask/samples/0.1");
    let listing = fs::read_to_string(folder.join("contents.sha256")).unwrap();
    assert_eq!(listing.lines().count() + 1, fs::read_dir(&folder).unwrap().count());
    for (expected, name) in listing.lines().map(|line| line.split_once("  ").unwrap()) {
        let bytes = fs::read(folder.join(name)).unwrap();
        let (_, format) = name.split_once('.').unwrap();
        for kernel in Kernel::available() {
            for (reader, found) in hashes(format, &bytes, kernel).iter().enumerate() {
                assert_eq!(found, expected, "{name}, by reader {reader} on {kernel}");
            }
        }
    }
}
