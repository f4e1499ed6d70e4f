//! Checks against real third-party data, which is not in the repository. `xtask/README.md` lists
//! the files.

use std::fs;
use std::io::read_to_string;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flate2::read::GzDecoder;
use pathdict::{Entitlement, Error, Options, PathSet, Variant};

use super::{Tally, cross, same_paths};

/// For each data set: its name, its number of values, and the length and SHA-256 of go-ncrlite's
/// concatenated output for all its sets.
const SETS: [(&str, usize, usize, &str); 3] = [
    (
        "census1881",
        1_003_861,
        849_874,
        "0f2f926a36eb39b77030da6de8ffc2a39eea1cc30d9ca4d3966847fc265ce6b6",
    ),
    (
        "wikileaks-noquotes",
        275_355,
        105_831,
        "0ca6c61cb782a299aa14c00399819da0136f6e8bfd16e96f921ba6105db41eba",
    ),
    (
        "uscensus2000",
        5985,
        12_133,
        "a41a808bc85f74d798049cd89ef2e64797024333a4bfa15c75b633965a425aa0",
    ),
];

pub(super) const PATHS: [&str; 3] = ["redhat-907", "satellite-6", "rhsm-sample"];

pub(super) fn check(corpus: &Path, tally: &mut Tally) {
    for (name, count, size, hash) in SETS {
        tally.check(&format!("corpus: {name}"), || {
            let text =
                read_to_string(GzDecoder::new(&read(corpus, &format!("sets/{name}.txt.gz"))?[..]))?;
            let sets = text.lines().map(|line| line.split(',').map(str::parse).collect());
            let sets = sets.collect::<Result<Vec<Vec<u32>>, _>>()?;
            ensure!(
                sets.iter().map(Vec::len).sum::<usize>() == count,
                "the file should hold {count} values"
            );
            cross::like_reference(&sets, size, hash)
        });
    }
    for name in PATHS {
        tally.check(&format!("corpus: {name}"), || payload(corpus, name));
    }
    tally.check("corpus: redhat-907 is no larger than Candlepin's", || {
        let size = Options::default()
            .variant(Variant::Candlepin)
            .encode(paths(corpus, PATHS[0])?)?
            .bytes
            .len();
        ensure!(size <= 1413, "{size} bytes");
        Ok(())
    });

    let open = |name: &str| {
        read(corpus, &format!("certificates/{name}"))
            .map(|bytes| Entitlement::from_certificate(&bytes))
    };
    for name in ["redhat-907.pem", "redhat-907.der"] {
        tally.check(&format!("corpus: {name}"), || {
            same_paths(open(name)??.iter().collect(), &paths(corpus, PATHS[0])?)
        });
    }
    tally.check("corpus: empty-extension.pem", || {
        same_paths(open("empty-extension.pem")??.iter().collect(), &[])
    });
    tally.check("corpus: no-extension.pem", || {
        ensure!(
            open("no-extension.pem")?.err() == Some(Error::NotEntitlement),
            "not refused as such"
        );
        Ok(())
    });
}

fn payload(corpus: &Path, name: &str) -> Result<()> {
    let paths = paths(corpus, name)?;
    same_paths(pathdict::decode(&read(corpus, &format!("paths/{name}.pathdict"))?)?, &paths)?;
    for variant in [Variant::Standard, Variant::Candlepin] {
        let encoded = Options::default().variant(variant).encode(&paths)?;
        let set = PathSet::new(&encoded.bytes)?;
        ensure!(
            paths.iter().all(|path| set.allows(path)),
            "{variant:?} does not allow all its paths"
        );
        let folded = encoded.folded.into_iter().map(|fold| fold.path);
        same_paths(set.iter().chain(folded).collect(), &paths)
            .with_context(|| format!("{variant:?}"))?;
    }
    Ok(())
}

pub(super) fn paths(corpus: &Path, name: &str) -> Result<Vec<String>> {
    Ok(String::from_utf8(read(corpus, &format!("paths/{name}.txt"))?)?
        .lines()
        .map(Into::into)
        .collect())
}

fn read(corpus: &Path, name: &str) -> Result<Vec<u8>> {
    let path = corpus.join(name);
    fs::read(&path).with_context(|| format!("cannot read {}", path.display()))
}
