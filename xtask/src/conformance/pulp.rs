//! Pulp's `check_path` on certificates of both versions. It may differ from us only as the table in
//! pathdict's README says.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use fastrand::Rng;
use pathdict::{Entitlement, Options, Variant};
use serde_json::json;

use super::Tally;
use super::rhsm::{requests, segment};
use crate::shell::Peer;

pub(super) fn check(tally: &mut Tally) {
    let found = Peer::pulp().and_then(|peer| {
        let real: BTreeMap<String, String> = peer.ask("real", &json!(null))?;
        ensure!(real.len() == 6, "Pulp has {} real certificates, and not six", real.len());
        Ok((peer, real))
    });
    let (peer, real) = match found {
        Ok(found) => found,
        Err(error) => return tally.check("Pulp", || Err(error)),
    };
    let mut rng = Rng::with_seed(2312);
    for (name, pem) in real {
        tally.check(&format!("Pulp: {name}"), || compare(&peer, &pem, &mut rng));
    }
    for round in 0..12 {
        let mut path = |_| String::from_iter((0..rng.usize(1..6)).map(|_| segment(2, &mut rng)));
        let paths: Vec<String> = (0..=2 * round).map(&mut path).collect();
        tally.check(&format!("Pulp: version 3, set {round}"), || {
            let payload = Options::default().variant(Variant::Candlepin).encode(&paths)?.bytes;
            compare(
                &peer,
                &peer.ask::<String>("make", &json!({"hex": hex::encode(payload)}))?,
                &mut rng,
            )
        });
        tally.check(&format!("Pulp: version 1, set {round}"), || {
            // Pulp fails on a version 1 path that is not ASCII.
            let urls = paths
                .iter()
                .map(|path| path[round % 2..].replace('é', "x$v") + &"/"[..round % 3 % 2]);
            compare(
                &peer,
                &peer.ask::<String>("make", &json!({"paths": Vec::from_iter(urls)}))?,
                &mut rng,
            )
        });
    }
}

fn compare(peer: &Peer, pem: &str, rng: &mut Rng) -> Result<()> {
    let entitlement = Entitlement::from_certificate(pem.as_bytes())?;
    let paths = Vec::from_iter(entitlement.iter());
    ensure!(!paths.is_empty(), "the certificate has no paths");
    let mut asked = requests(&paths, rng);
    for path in &paths {
        let filled = path.replace('$', "");
        asked.extend([format!("{path}x"), path.replace('/', "//"), path.replace("$v", ""), filled]);
        asked.extend([format!("{path}/../../c"), format!("/c/..{path}"), format!("/.{path}")]);
    }
    asked.push("/".into());
    // Pulp takes `.` and `..` as names, so it is asked what the request comes to.
    let resolved = Vec::from_iter(asked.iter().map(|request| resolve(request)));
    let answers: Vec<bool> = peer.ask("answer", &json!({"pem": pem, "requests": resolved}))?;
    ensure!(answers.len() == asked.len(), "Pulp left requests unanswered");
    let has_top_variable =
        paths.iter().any(|path| path.starts_with("/$") && path.rfind('/') == Some(0));
    for ((request, resolved), theirs) in asked.iter().zip(resolved).zip(answers) {
        let is_listed = resolved == "/" && has_top_variable && theirs;
        ensure!(
            entitlement.allows(request) == (theirs && !is_listed),
            "Pulp says {theirs} to {request}"
        );
    }
    Ok(())
}

/// The request without `.` and `..`, and otherwise as it is.
fn resolve(request: &str) -> String {
    let mut kept = Vec::new();
    for segment in request.split('/').skip(1) {
        match segment {
            "." => {}
            ".." => drop(kept.pop()),
            _ => kept.push(segment),
        }
    }
    format!("/{}", kept.join("/"))
}
