"""What a server relies on: `check_path`, the strict rule and proxies' headers."""

import datetime
import pickle
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding

import crimp
from crimp.pathdict import Entitlement, check_path, encode

DATA = Path(__file__).parents[2] / "pathdict/tests/data"


def load(name):
    return x509.load_pem_x509_certificate((DATA / name).read_bytes())


def make(values):
    key = Ed25519PrivateKey.generate()
    name = x509.Name.from_rfc4514_string("CN=test")
    day = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, day, day)
    for arcs, (tag, value) in values.items():
        identifier = x509.ObjectIdentifier(f"1.3.6.1.4.1.2312.9.{arcs}")
        builder = builder.add_extension(x509.UnrecognizedExtension(identifier, bytes([tag, len(value)]) + value), False)
    return builder.sign(key, None)


@pytest.mark.parametrize("request_path", ["/paid/x.rpm?/../../free", "/paid/../free/x", "/./free"])
def test_a_detour_is_denied(request_path):
    free = load("free.pem")
    assert check_path(free, request_path) is False and check_path(free, "/free/x") is True
    assert Entitlement(free).allows(request_path)
    assert Entitlement(free).allows_each([request_path, "/free"], strict=True) == [False, True]


def test_what_the_peers_do_not_read_is_denied():
    payload = encode(["/a/b"], variant="candlepin")
    assert check_path(make({"6": (12, b"3.4"), "7": (4, payload)}), "/a/b") is True
    assert check_path(load("no-version.pem"), "/r/fixed/two") is False
    for certificate in (
        load("v1-no-order.pem"),
        load("v1-double-slash.pem"),
        make({"7": (4, payload)}),
        make({"6": (12, b"3.4"), "7": (4, encode(["/a/b"]))}),
    ):
        assert Entitlement(certificate).allows("/a/b") and check_path(certificate, "/a/b") is False


def test_a_parsed_certificate_never_raises():
    for values in (
        {"6": (12, b"x")},
        {"6": (12, b"3.4"), "7": (4, b"damaged")},
        {"4.1": (12, b""), "2.1.1.6": (2, b"1")},
    ):
        assert check_path(make(values), "/a") is False
    assert check_path(load("free.pem"), "/free", max_nodes=1) is False


def test_a_marker_in_a_name_is_only_a_name():
    whole = make(
        {"4.1": (12, b"\n-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n"), "2.1.1.6": (12, b"/a")}
    )
    for certificate in load("marker-in-name.pem"), whole:
        assert check_path(certificate, "/a") is check_path(certificate.public_bytes(Encoding.DER), "/a") is True
        assert list(pickle.loads(pickle.dumps(Entitlement(certificate)))) == ["/a"]


def test_headers():
    for name in "rfc9440.txt", "envoy.txt":
        assert list(Entitlement.from_header((DATA / name).read_text())) == ["/a"]
    with pytest.raises(crimp.Error, match="more than one value"):
        Entitlement.from_header((DATA / "joined-headers.txt").read_text())


def test_a_product_is_no_entitlement():
    with pytest.raises(crimp.Error, match="no entitlement") as raised:
        Entitlement(load("product.pem"))
    assert "version" not in str(raised.value) and check_path(load("product.pem"), "/a") is False
