//! Tests certificates of both versions, each way to wrap one, and PEM on which parsers could
//! disagree.

use std::time::{Duration, UNIX_EPOCH};

use base64ct::{Base64, Encoding};
use pathdict::{Clock, Entitlement, Error, Grant, Rules};

fn der(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let contents = parts.concat();
    let length = match u16::try_from(contents.len()).unwrap().to_be_bytes() {
        [0, short @ ..128] => vec![short],
        [0, low] => vec![0x81, low],
        [high, low] => vec![0x82, high, low],
    };
    [vec![tag], length, contents].concat()
}

fn extension(arcs: &[u8], value: &[u8]) -> Vec<u8> {
    der(0x30, &[&der(6, &[b"\x2b\x06\x01\x04\x01\x92\x08\x09", arcs]), &der(4, &[value])])
}

fn version(text: &str) -> Vec<u8> {
    extension(&[6], &der(12, &[text.as_bytes()]))
}

fn payload(path: &str) -> Vec<u8> {
    extension(&[7], &der(4, &[&pathdict::encode([path]).unwrap()]))
}

/// Builds a version 1 URL extension whose content id is above 2^64.
fn url(id: u8, path: &str) -> Vec<u8> {
    extension(&[&[2][..], &[0xff; 10], &[id, 1, 6]].concat(), &der(12, &[path.as_bytes()]))
}

/// Builds a certificate with these extensions. Its dates, and the fields that the crate skips, hold
/// nonsense.
fn certificate(extensions: &[Vec<u8>]) -> Vec<u8> {
    dated_certificate(&[0xff; 30], extensions)
}

fn dated_certificate(dates: &[u8], extensions: &[Vec<u8>]) -> Vec<u8> {
    let unused = der(0x30, &[&[0xff; 30]]);
    let sequences = [unused.repeat(2), der(0x30, &[dates]), unused.repeat(2)].concat();
    let list = der(0xa3, &[&der(0x30, &[&extensions.concat()])]);
    let signed = der(0x30, &[&der(2, &[&[0x80; 40]]), &sequences, &der(0x82, &[]), &list]);
    der(0x30, &[&signed, &unused, &der(3, &[&[0]])])
}

fn without_dates(extensions: &[Vec<u8>]) -> Entitlement {
    Entitlement::from_der(&certificate(extensions)).unwrap().with_clock(Clock::Ignored)
}

/// Opens a certificate of each version for `/a`. A date of 13 characters is a UTCTime, and any other
/// is a GeneralizedTime.
fn valid_for(dates: &[&str]) -> [Entitlement; 2] {
    let time = |date: &&str| der(if date.len() == 13 { 23 } else { 24 }, &[date.as_bytes()]);
    let dates = Vec::from_iter(dates.iter().flat_map(time));
    [url(1, "/a"), payload("/a")]
        .map(|paths| Entitlement::from_der(&dated_certificate(&dates, &[paths])).unwrap())
}

fn pem(path: &str) -> String {
    let text = Base64::encode_string(&certificate(&[version("3.4"), payload(path)]));
    let lines = Vec::from_iter(text.as_bytes().chunks(64).map(String::from_utf8_lossy));
    format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", lines.join("\n"))
}

fn paths(opened: Result<Entitlement, Error>) -> Result<Vec<String>, Error> {
    opened.map(|entitlement| entitlement.iter().collect())
}

fn open(text: impl AsRef<[u8]>) -> Result<Vec<String>, Error> {
    paths(Entitlement::from_certificate(text.as_ref()))
}

const KEY: &str =
    "-----BEGIN RSA PRIVATE KEY-----\nProc-Type: 4\n\nAAAA\n-----END RSA PRIVATE KEY-----\n";

#[test]
fn bundles_and_chains_give_their_first_certificate() {
    let (first, second) = (pem("/first"), pem("/second"));
    let old = |text: &str| text.replace(" CERT", " X509 CERT");
    for text in [
        format!("{KEY}subject=me\n{first}{KEY}{second}"),
        format!("{first}{second}").replace('\n', " \r\n"),
        format!("{}{second}", first.replace("AA", "A \tA")),
        format!("{}{first}", second.replace("CERTIFICATE", "CERTIFICATE REQUEST")),
        format!("{first}  {}", old(&second)),
        old(&format!("{first}{second}")),
        // With one certificate, there is no other to pick.
        first.replace('\n', "\r"),
        format!("\n{first}").replace('\n', "\n  "),
    ] {
        assert_eq!(open(&text).unwrap(), ["/first"], "{text}");
    }
}

#[test]
fn a_doubtful_first_certificate_is_refused() {
    let (first, second) = (pem("/first"), pem("/second"));
    let mut doubtful = Vec::from_iter(
        [
            " ",
            "\t",
            "x\r",
            "\n\r",
            "\u{feff}",
            "\x0c",
            "# ",
            "\0",
            "-----BEGIN X-----\n",
            &"x".repeat(254),
        ]
        .map(|before| format!("{before}{first}")),
    );
    doubtful.extend([
        first.replace(" CERT", " X509 CERT"),
        first.replace(" CERT", " TRUSTED CERT"),
        first.replace("CERTIFICATE", "certificate"),
        first.replace('\n', "\r") + "\n",
        first.replace('\n', " ") + "\n",
        first.replace('\n', "\n\n"),
        first.replacen("-\n", "- x\n", 1),
        first.replace("\n-----END", "\n -----END"),
        first.replace("-----END CERTIFICATE-----\n", ""),
        first.trim_end().into(),
    ]);
    for text in doubtful {
        assert!(matches!(open(text.clone() + &second), Err(Error::Certificate(_))), "{text}");
    }
    let holding_pem =
        certificate(&[payload("/a"), extension(&[99], format!("\n{second}").as_bytes())]);
    assert!(matches!(open(holding_pem), Err(Error::Certificate(_))));
}

#[test]
fn headers_are_read_as_proxies_write_them() {
    let (first, second) = (pem("/first"), pem("/second"));
    assert!(first.contains('/'));
    let apache = |text: &str| text.replace(' ', "%20").replace('\n', "%0a");
    let nginx =
        |text: &str| apache(text).replace('+', "%2B").replace('/', "%2F").replace('=', "%3D");
    let spaces = |text: &str| text.replace('\n', " ");
    for text in [first.clone(), format!("{KEY}{first}{second}")] {
        for header in [apache(&text), nginx(&text), spaces(&text), text] {
            assert_eq!(paths(Entitlement::from_header(&header)).unwrap(), ["/first"], "{header}");
        }
    }
    let bare: String = first.lines().filter(|line| !line.starts_with('-')).collect();
    for header in [bare, first.replace('\n', "\n\t")] {
        assert_eq!(paths(Entitlement::from_header(header)).unwrap(), ["/first"]);
    }
    for header in [
        format!("{}, {}", nginx(&first), nginx(&second)),
        format!("{},{}", spaces(&first), spaces(&second)),
        nginx(&first) + &second,
        nginx(&format!(" {first}{second}")),
        nginx(&first) + "%é",
        "(null)".into(),
        String::new(),
    ] {
        assert!(
            matches!(Entitlement::from_header(&header), Err(Error::Certificate(_))),
            "{header}"
        );
    }
}

#[test]
fn the_version_says_where_the_paths_are() {
    for (stated, number, path) in [
        (None, 1, "/u"),
        (Some("3.4"), 3, "/p"),
        (Some("10"), 10, "/p"),
        (Some("1.0"), 1, "/u"),
        (Some("2.9"), 2, "/u"),
    ] {
        let bytes =
            certificate(&[url(1, "u/"), payload("/p"), stated.map(version).unwrap_or_default()]);
        let entitlement = Entitlement::from_certificate(&bytes).unwrap();
        assert_eq!(entitlement.version(), number);
        assert_eq!(Vec::from_iter(entitlement.iter()), [path]);
        assert_eq!(entitlement.path_set().is_some(), number >= 3);
    }
    assert_eq!(open(certificate(&[])), Err(Error::NotEntitlement));
    assert_eq!(open(certificate(&[version("3.0"), url(1, "/u")])), Err(Error::NotEntitlement));
    for corrupt in [
        [version("x"), payload("/p")],
        [version("1.0"), version("3.0")],
        [payload("/p"), payload("/q")],
        [url(1, "/p"), url(1, "/q")],
        [payload("/p"), extension(&[0x80, 6], b"\x0c\x011")],
        [payload("/p"), vec![5, 0]],
    ] {
        assert!(matches!(open(certificate(&corrupt)), Err(Error::Certificate(_))));
    }
}

#[test]
fn version_1_matches_segment_by_segment() {
    let urls = [url(1, "a/el$v/os/"), url(2, "/b/$x/c"), url(3, "/b//9"), url(4, "/"), url(5, "")];
    let entitlement = without_dates(&urls);
    assert!(entitlement.iter().eq(["/a/el$v/os", "/b/$x/c", "/b/9"]));
    assert!(entitlement.contains("b/9/"));
    for request in ["/a/el9/os", "a//elé/os/f", "/b/%31/c/d%2Fe"] {
        assert!(entitlement.allows(request), "{request}");
    }
    for request in ["a//./elé/os/f", "/x/../b/1/c", "/b/9/%2e%2e/x", "/a/el9%2Fx/os"] {
        assert!(!entitlement.allows(request), "{request}");
        assert!(entitlement.allows_with(request, Rules::Prefix), "{request}");
    }
    for request in
        ["/a/el/os", "/a/fc9/os", "/a/el9/osx", "/b/9/..", "/b/1/2/c", "/", "/z", "/b/listing"]
    {
        assert!(!entitlement.allows(request), "{request}");
        assert!(!entitlement.allows_with(request, Rules::Prefix), "{request}");
    }
    assert_eq!(entitlement.allowed_by("/b/9/c", Rules::Prefix), Some(Grant::Path("/b/9".into())));
    let listing = |request| entitlement.allowed_by(request, Rules::Listing);
    assert_eq!(listing("/a/el9/listing"), Some(Grant::Listing("/a/el$v".into())));
    assert_eq!(listing("/a/fc9/listing"), None);
}

#[test]
fn many_variables_do_not_backtrack() {
    let stored = format!("{}/end", "/$a$b$c".repeat(2000));
    let entitlement = without_dates(&[url(1, &stored)]);
    assert!(!entitlement.allows(&"/aaaaaaaa".repeat(4000)));
    assert!(entitlement.allows(&("/aaaaaaaa".repeat(2000) + "/end")));
}

#[test]
fn requests_are_allowed_only_within_the_validity_period() {
    let first = UNIX_EPOCH + Duration::from_secs(946_684_799);
    let last = UNIX_EPOCH + Duration::from_secs(2_524_608_000);
    let too_early = Err(Error::NotYetValid("1999-12-31T23:59:59Z".into()));
    let too_late = Err(Error::Expired("2050-01-01T00:00:00Z".into()));
    for entitlement in valid_for(&["991231235959Z", "20500101000000Z"]) {
        assert_eq!(entitlement.validity(), Some(first..=last));
        for (time, expected) in [
            (UNIX_EPOCH - Duration::from_secs(1), &too_early),
            (first - Duration::from_millis(1), &too_early),
            (first, &Ok(())),
            (last + Duration::from_millis(999), &Ok(())),
            (last + Duration::from_secs(1), &too_late),
        ] {
            let entitlement = entitlement.clone().with_clock(Clock::At(time));
            assert_eq!(&entitlement.check_dates(), expected);
            assert_eq!(entitlement.allows("/a"), expected.is_ok());
            assert_eq!(entitlement.allows_with("/listing", Rules::Listing), expected.is_ok());
            assert_eq!(entitlement.allowed_by("/a", Rules::Prefix).is_some(), expected.is_ok());
        }
    }
}

#[test]
fn the_default_clock_is_the_systems() {
    for (dates, is_valid) in [
        (["00010101000000Z", "99991231235959Z"], true),
        (["500101000000Z", "99991231235959Z"], true),
        (["000101000000Z", "010101000000Z"], false),
        (["99990101000000Z", "99991231235959Z"], false),
        (["99991231235959Z", "000101000000Z"], false),
    ] {
        for entitlement in valid_for(&dates) {
            assert_eq!(entitlement.allows("/a"), is_valid, "{dates:?}");
            assert!(entitlement.with_clock(Clock::Ignored).allows("/a"), "{dates:?}");
        }
    }
}

#[test]
fn malformed_dates_allow_nothing() {
    let start = "000101000000Z";
    for dates in [
        &[][..],
        &[start],
        &[start, "99991231235959Z", start],
        &[start, "99991331235959Z"],
        &[start, "99991231235959"],
        &[start, "99991231235959.5Z"],
        &[start, "9999123123595+Z"],
        &[start, ""],
    ] {
        for entitlement in valid_for(dates) {
            assert_eq!(entitlement.validity(), None, "{dates:?}");
            assert!(!entitlement.allows("/a"), "{dates:?}");
            assert!(entitlement.check_dates().unwrap_err().to_string().contains("validity period"));
        }
    }
}
