//! Headers of each kind of proxy, and DER that holds PEM's markers.

use pathdict::pulp::{self, Answer};
use pathdict::{Clock, Entitlement, Options, Rules};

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
        assert!(again(opened.as_der()).unwrap().with_clock(Clock::Ignored).allows("/a"));
    }
    let opened = opened.with_clock(Clock::Ignored);
    assert!(opened.allows_with("/b/../a", Rules::Prefix));
    assert!(!opened.allows("/b/../a"));
}

#[test]
fn a_name_in_envoys_header_cannot_supply_the_certificate() {
    assert!(open(include_str!("data/envoy-uri.txt")).unwrap_err().contains("after a URI or DNS"));
    let [pem, ..] = forms();
    for start in ["".into(), "Hash=00;".into(), format!("{ENVOY};"), format!("Chain=\"{pem}\";")] {
        for name in ["URI=urn:x", "DNS=a", "uri=", "dns=a;Hash=00", "URI=\"a\";Subject=\"b\""] {
            for key in ["Cert", "Chain", "CERT"] {
                for value in [pem.clone(), format!("\"{pem}\"")] {
                    let header = format!("{start}{name};{key}={value}");
                    assert!(open(&header).unwrap_err().contains("after a URI or DNS"), "{header}");
                }
            }
        }
    }
}

#[test]
fn only_white_space_separates_pem_blocks() {
    let joined = include_str!("data/joined-by-semicolon.txt");
    assert!(open(joined).unwrap_err().contains("more than one value"));
    let (first, second) = joined.split_once(';').unwrap();
    for gap in ["", "%0A", "%0D%0A", "%20%09%0A"] {
        assert_eq!(open(&format!("{first}{gap}{second}")).unwrap(), ["/b"], "{gap}");
    }
    let unended = "-----BEGIN%20X-----%0A;";
    for gap in [";", "%3B", "|", "x%0A", "%00", "%C2%A0", "-", "-----END%20X-----", unended] {
        let chain = format!("{first}{gap}{second}");
        let on_one_line = chain.replace("%0A", " ").replace("%20", " ");
        for header in [format!("Chain=\"{chain}\""), on_one_line, chain] {
            assert!(open(&header).is_err(), "{header}");
        }
    }
    assert!(open(&format!("{first}{unended}{RFC_9440}")).is_err());
}

#[test]
fn padding_is_optional_in_rfc_9440() {
    for padding in ["", "=", "=="] {
        assert_eq!(open(&RFC_9440.replace("==", padding)).unwrap(), ["/a"], "{padding}");
    }
    assert!(open(&RFC_9440.replace("==", "===")).is_err());
}

#[test]
fn haproxys_quotes_hold_one_value() {
    let [_, bare, ..] = forms();
    let quoted = format!("\"{bare}\"");
    assert_eq!(open(&quoted).unwrap(), ["/a"]);
    for separator in ["", " ", ",", ";"] {
        assert!(open(&format!("{quoted}{separator}{quoted}")).is_err(), "{separator}");
    }
    for header in [&quoted[1..], &quoted[..quoted.len() - 1], "\"", "\"\""] {
        assert!(open(header).is_err(), "{header}");
    }
}

#[test]
fn envoys_json_is_refused_by_name() {
    let [pem, ..] = forms();
    let object = format!(r#"{{"hash":"00","cert":"{pem}"}}"#);
    for header in [format!("[{object}]"), format!(" [ {object},{object}]"), object] {
        assert!(open(&header).unwrap_err().contains("JSON"), "{header}");
    }
}

#[test]
fn traefiks_chain_is_blamed_on_the_intermediate() {
    let [_, bare, ..] = forms();
    assert!(open(&format!("{bare},{bare}")).unwrap_err().contains("intermediate"));
}

#[test]
fn pulps_answer_depends_on_cryptography_only_for_an_unusual_extension() {
    let answer = |pem: &[u8]| {
        let path = Entitlement::from_certificate(pem).unwrap().iter().next().unwrap();
        pulp::check_path(&Options::default(), pem, &path).unwrap()
    };
    assert_eq!(answer(include_bytes!("data/free.pem")), Answer::Allowed);
    let malformed = include_bytes!("data/v1-bad-extension.pem");
    let der = Entitlement::from_certificate(malformed).unwrap().as_der().into();
    assert_eq!(answer(malformed), Answer::AllowedIfParsed { der });
    assert!(pulp::check_path(&Options::default(), b"not a certificate", "/free").is_err());
}
