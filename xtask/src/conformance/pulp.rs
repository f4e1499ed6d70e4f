//! The Python package's `check_path`, held to its rule against Pulp and rhsm on every answer.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use fastrand::Rng;
use pathdict::Entitlement;
use serde::Deserialize;
use serde_json::json;

use super::rhsm::{requests, segment};
use super::{Tally, certificates};
use crate::peer::Peer;

/// What each reader says to one request, or `None` if it raises an error.
#[derive(Debug, Deserialize)]
struct Answer {
    crimp: Option<bool>,
    pulp: Option<bool>,
    rhsm: Option<bool>,
}

struct Case {
    name: String,
    pem: String,
    requests: Vec<String>,
    /// Whether Candlepin could have issued it.
    is_ordinary: bool,
}

pub(super) fn check(tally: &mut Tally) {
    let (cases, answers) = match ask() {
        Ok(asked) => asked,
        Err(error) => return tally.check("Pulp", || Err(error)),
    };
    for (case, answers) in cases.iter().zip(&answers) {
        tally.check(&format!("Pulp: {}", case.name), || judge(case, answers));
    }
    tally.check("Pulp: each half of the rule is tried", || {
        let mut allowed = answers.iter().flatten().filter(|answer| answer.crimp == Some(true));
        ensure!(allowed.clone().any(|answer| answer.pulp.is_none()), "Pulp never raises");
        ensure!(allowed.any(|answer| answer.rhsm == Some(false)), "rhsm never differs");
        Ok(())
    });
}

fn ask() -> Result<(Vec<Case>, Vec<Vec<Answer>>)> {
    let peer = Peer::pulp()?;
    let mut rng = Rng::with_seed(2312);
    let real: BTreeMap<String, String> = peer.ask("real", &json!(null))?;
    ensure!(real.len() == 6, "Pulp has {} real certificates, and not six", real.len());
    let mut cases = Vec::new();
    for (name, pem) in real {
        let paths = Vec::from_iter(Entitlement::from_certificate(pem.as_bytes())?.iter());
        let requests = mixed_requests(&paths, &mut rng);
        cases.push(Case { name, pem, requests, is_ordinary: true });
    }

    let generated = certificates::generate(&mut rng)?;
    let extensions = Vec::from_iter(generated.iter().map(|certificate| &certificate.extensions));
    let pems: Vec<String> = peer.ask("make", &json!(extensions))?;
    for (certificate, pem) in generated.into_iter().zip(pems) {
        let requests = mixed_requests(&certificate.paths, &mut rng);
        let certificates::Certificate { name, is_ordinary, .. } = certificate;
        cases.push(Case { name, pem, requests, is_ordinary });
    }

    let questions = cases.iter().map(|case| json!({"pem": case.pem, "requests": case.requests}));
    let answers: Vec<Vec<Answer>> = peer.ask("answer", &questions.collect())?;
    ensure!(answers.len() == cases.len(), "certificates were left out");
    Ok((cases, answers))
}

fn judge(case: &Case, answers: &[Answer]) -> Result<()> {
    ensure!(answers.len() == case.requests.len(), "requests were left unanswered");
    for (request, answer) in case.requests.iter().zip(answers) {
        let may_allow = answer.pulp.or(answer.rhsm) == Some(true);
        ensure!(answer.crimp.is_some_and(|ours| may_allow || !ours), "{request:?}: {answer:?}");
        // Denying everything would keep the rule too, so a plain request must get Pulp's answer.
        let is_plain = !request.trim_matches('/').is_empty()
            && !request.contains('\n')
            && !request.split(['/', '?']).any(|segment| matches!(segment, "." | ".."));
        let must_agree = case.is_ordinary && is_plain && answer.pulp.is_some();
        ensure!(!must_agree || answer.crimp == answer.pulp, "{request:?}: {answer:?}");
    }
    Ok(())
}

/// Requests near the paths, each also with a few odd pieces put in at random.
fn mixed_requests(paths: &[String], rng: &mut Rng) -> Vec<String> {
    const PIECES: [&str; 9] = ["/.", "/..", "/", "?", "/x?/..", "/c/..", "/../..", "/$v", "\n"];
    let mut near = requests(paths, rng);
    for path in paths {
        near.extend([path.replace('$', ""), path.replace("$v", ""), format!("{path}x")]);
        near.extend([path[1..].into(), format!("/paid/x.rpm?/../..{path}")]);
    }
    let mut all = vec![String::new(), "/".into(), "/.".into(), "/..".into()];
    for request in near {
        let mut mixed = request.clone();
        for _ in 0..3 {
            let borders = mixed.match_indices('/').map(|(at, _)| at).chain([mixed.len()]);
            let at = rng.choice(Vec::from_iter(borders)).unwrap_or(0);
            let piece = PIECES.get(rng.usize(..=PIECES.len()));
            mixed.insert_str(at, &piece.map_or_else(|| segment(2, rng), |&piece| piece.into()));
            all.push(mixed.clone());
        }
        all.push(request);
    }
    all
}
