//! The files in `data` are self-signed and expired, and were made for these tests with
//! `openssl req -x509 -addext 1.3.6.1.4.1.2312.9.7=DER:...`.

use pathdict::{Entitlement, Error};

const PEM: &str = include_str!("data/entitlement.pem");
const DER: &[u8] = include_bytes!("data/entitlement.der");
const PLAIN: &str = include_str!("data/plain.pem");

fn paths(bytes: impl AsRef<[u8]>) -> Result<Vec<String>, Error> {
    Entitlement::from_certificate(bytes.as_ref()).map(|opened| opened.iter().collect())
}

#[test]
fn pem_and_der_give_the_payload() {
    let other =
        "-----BEGIN ENTITLEMENT DATA-----\nnot even base64\n-----END ENTITLEMENT DATA-----\n";
    assert_eq!(paths(DER).unwrap(), ["/r/$v/one", "/r/fixed/two"]);
    for pem in [
        PEM.into(),
        format!("0 notes\n{other}{PEM}{other}{PLAIN}"),
        format!("\u{feff}{}", PEM.replace('\n', "\r\n")),
    ] {
        assert_eq!(paths(pem), paths(DER));
    }
}

#[test]
fn an_empty_payload_is_not_a_missing_one() {
    assert_eq!(paths(include_str!("data/empty.pem")), Ok(vec![]));
    assert!(paths(PLAIN).unwrap_err().to_string().contains("no entitlement"));
}

#[test]
fn an_appended_certificate_grants_nothing() {
    assert_eq!(paths(format!("{PLAIN}{PEM}")), Err(Error::NotEntitlement));
    assert!(matches!(
        paths([&DER[..50], b"\n", PEM.as_bytes()].concat()),
        Err(Error::Certificate(_))
    ));
}

#[test]
fn every_truncation_is_an_error() {
    for whole in [DER, PEM.trim_end().as_bytes()] {
        assert!(
            (0..whole.len()).all(|len| matches!(paths(&whole[..len]), Err(Error::Certificate(_))))
        );
    }
}
