//! Headers of each kind of proxy, and DER that holds PEM's markers.

// Gated here and not in the manifest, so that a release's tests folder can stand in for this one.
#![cfg(feature = "x509")]

use pathdict::{Entitlement, Rules};

const ENVOY: &str = include_str!("data/envoy.txt");
const RFC_9440: &str = include_str!("data/rfc9440.txt");
const JOINED: &str = include_str!("data/joined-headers.txt");

fn open(header: &str) -> Result<Vec<String>, String> {
    let opened = Entitlement::from_header(header).map_err(|error| error.to_string());
    opened.map(|entitlement| entitlement.iter().collect())
}

/// One certificate for `/a`, in each form.
fn forms() -> [String; 5] {
    let pem = ENVOY.split('"').nth(1).unwrap();
    let bare = RFC_9440.trim_matches(':');
    let spaces = format!("-----BEGIN CERTIFICATE----- {bare} -----END CERTIFICATE-----");
    [pem, bare, RFC_9440, ENVOY, &spaces].map(String::from)
}

#[test]
fn each_form_opens_alone() {
    let [pem, ..] = forms();
    let more = [
        format!(r#"By=spiffe://a;Hash=00;Subject="CN=a\",O=b;c";cert="{pem}";URI=;DNS=a;DNS=b"#),
        format!(r#"Hash=00;Chain="{pem}{}""#, JOINED.split(',').next().unwrap()),
    ];
    for header in forms().into_iter().chain(more) {
        assert_eq!(open(&header).unwrap(), ["/a"], "{header}");
    }
}

#[test]
fn no_two_values_open_together() {
    assert!(open(JOINED).unwrap_err().contains("more than one value"));
    for first in forms() {
        for second in forms().into_iter().chain(["".into(), "(null)".into()]) {
            for header in [format!("{first}, {second}"), format!("{second},{first}")] {
                assert!(open(&header).unwrap_err().contains("more than one value"), "{header}");
            }
        }
    }
    let [pem, bare, colons, ..] = forms();
    for seam in [" ", ";", "%2C", "%0A"] {
        for other in [&bare, &colons] {
            assert!(open(&format!("{pem}{seam}{other}")).is_err());
            assert!(open(&format!("{other}{seam}{pem}")).is_err());
            assert!(open(&format!("{bare}{seam}{other}")).is_err());
        }
    }
    // A quote that the client leaves open must not hide the proxy's element.
    assert!(open(&format!(r#"{ENVOY};Subject=",{ENVOY}"#)).is_err());
}

#[test]
fn a_refusal_names_the_form() {
    let [_, bare, ..] = forms();
    for chain in [format!("{bare},{bare}"), format!("{bare}%2C{bare}")] {
        assert!(open(&chain).unwrap_err().contains("Traefik"));
    }
    for header in ["Hash=00;URI=a".into(), format!("{ENVOY},{ENVOY}"), format!("{ENVOY};{ENVOY}")] {
        assert!(open(&header).unwrap_err().contains("XFCC"), "{header}");
    }
}

#[test]
fn a_marker_in_a_name_is_only_a_name() {
    let opened = Entitlement::from_certificate(include_bytes!("data/marker-in-name.pem")).unwrap();
    for again in [Entitlement::from_certificate, Entitlement::from_der] {
        assert!(again(opened.as_der()).unwrap().allows("/a"));
    }
    assert!(opened.allows("/b/../a") && !opened.allows_with("/b/../a", Rules::Strict));
}
