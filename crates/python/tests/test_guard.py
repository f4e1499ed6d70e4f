"""What a server relies on: `check_path`, the strict rule and proxies' headers."""

import datetime
import pickle
import ssl
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from urllib.parse import quote

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding

import crimp
from crimp.pathdict import Entitlement, PathSet, check_path, encode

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


DETOURS = ["/paid/x.rpm?/../../free", "/paid/../free/x", "/./free", "/free/../paid//../free/x"]
DISGUISED = ["/free/%2e%2e/paid/x", "/free/..%2Fpaid", "/free/..\\paid", "/free/..;/paid"]


@pytest.mark.parametrize("request_path", DETOURS + DISGUISED)
def test_a_detour_is_denied(request_path):
    free = load("free.pem")
    assert check_path(free, request_path) is False
    assert check_path(free, "/free/x") is True
    for paths in Entitlement(free, ignore_dates=True), PathSet(encode(["/free"])):
        assert not paths.allows(request_path)
        assert paths.allows(request_path, strict=False)
        assert paths.allows_each([request_path, "//free/a..b/.hidden/c%2B%2B.rpm"]) == [False, True]


def test_an_expired_certificate_allows_nothing():
    pem = (DATA / "expired.pem").read_text()
    start, end = (datetime.datetime(year, 1, 1, tzinfo=datetime.UTC) for year in (2000, 2001))
    for open_ in partial(Entitlement, pem), partial(Entitlement.from_header, quote(pem)):
        assert open_().validity == (start, end)
        for denying, reason in (
            (open_(), "expired at 2001-01-01T00:00:00Z"),
            (open_(at=end + datetime.timedelta(seconds=1)), "expired"),
            (open_(at=start - datetime.timedelta(microseconds=1)), "not valid before 2000-01-01T00:00:00Z"),
            (open_(at=start.replace(year=1900)), "not valid before"),
        ):
            assert not denying.allows("/free/x")
            assert denying.allows_each(["/free/x"], strict=False) == [False]
            assert list(denying) == ["/free"]
            with pytest.raises(crimp.Error, match=reason):
                denying.check_dates()
            with pytest.raises(crimp.Error, match=reason):
                PathSet(encode(["/a"])) | denying
        for allowing in open_(at=start), open_(at=end), open_(ignore_dates=True):
            assert allowing.allows("/free/x")
            assert pickle.loads(pickle.dumps(allowing)).allows("/free/x")
        for settings in {"at": start.replace(tzinfo=None)}, {"at": 0}, {"at": start, "ignore_dates": True}:
            with pytest.raises(TypeError):
                open_(**settings)
    assert check_path(pem, "/free/x") is True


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
        assert Entitlement(certificate, ignore_dates=True).allows("/a/b")
        assert check_path(certificate, "/a/b") is False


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
    assert "version" not in str(raised.value)
    assert check_path(load("product.pem"), "/a") is False


def tlv(tag: int, *parts: bytes) -> bytes:
    contents = b"".join(parts)
    size = len(contents).to_bytes(2).lstrip(b"\0") or b"\0"
    return bytes([tag]) + (size if len(contents) < 128 else bytes([0x80 + len(size)]) + size) + contents


def extension(identifier: str, value: bytes | str) -> bytes:
    """The identifier is in hex, and so is a value that is a string."""
    return tlv(
        0x30, tlv(6, bytes.fromhex(identifier)), tlv(4, bytes.fromhex(value) if isinstance(value, str) else value)
    )


def directory(*attributes: tuple[str, int, bytes]) -> bytes:
    parts = (tlv(0x31, tlv(0x30, tlv(6, bytes.fromhex(kind)), tlv(tag, text))) for kind, tag, text in attributes)
    return tlv(0xA4, tlv(0x30, *parts))


RED_HAT = "2b06010401920809"
ISSUER = directory(
    ("550406", 19, b"US"), ("55040a", 12, b"o"), ("550403", 19, b"ca"), ("2a864886f70d010901", 22, b"a@b")
)
PATHS = {
    1: extension(RED_HAT + "0401", tlv(12, b"o")) + extension(RED_HAT + "02010106", tlv(12, b"/a/$v")),
    3: extension(RED_HAT + "06", tlv(12, b"3.4"))
    + extension(RED_HAT + "07", tlv(4, encode(["/a/$v"], variant="candlepin"))),
}
COMMON = {
    "Netscape type": extension("6086480186f8420101", "030205a0"),
    "content with a large id": extension(RED_HAT + "02ffffffffffffffff7f0101", "0c00"),
    "subject key id": extension("551d0e", "04020102"),
    "key usage": extension("551d0f", "030204b0"),
    "alternative name": extension(
        "551d11", tlv(0x30, directory(("550403", 12, b"me")), tlv(0x82, b"a"), tlv(0x86, b"u:x"))
    ),
    "critical basic constraints": tlv(0x30, bytes.fromhex("0603551d13 0101ff 0405 30030101ff")),
    "authority key id": extension("551d23", tlv(0x30, tlv(0x80, b"k"), tlv(0xA1, ISSUER), tlv(0x82, b"\0\x80"))),
    "extended key usage": extension("551d25", "300a06082b06010505070302"),
}
UNUSUAL = {
    "policies": extension("551d20", "3006300406022a03"),
    "IP address": extension("551d11", "30068704c0000201"),
    "private": extension("2a0304", "ff"),
}
MALFORMED = {
    "truncated": extension("551d13", "01"),
    "trailing bytes": extension("551d13", "300000"),
    "encoded default": extension("551d13", "3003010100"),
    "path length without a CA": extension("551d13", "3003020101"),
    "long length": extension("551d0e", "04810100"),
    "encipher only": extension("551d0f", "03020001"),
    "bad IP address": extension("551d11", "30038701ff"),
    "X.400 address": extension("551d11", "3002a300"),
    "name that is not UTF-8": extension("551d11", tlv(0x30, directory(("550403", 12, b"\xff")))),
    "issuer without a serial": extension("551d23", tlv(0x30, tlv(0x80, b"k"), tlv(0xA1, ISSUER))),
    "bad policies": extension("551d20", "3003020101"),
    "bad access description": extension("2b06010505070101", "0500"),
    "repeated standard": COMMON["key usage"] * 2,
    "repeated private": UNUSUAL["private"] * 2,
    "repeated Red Hat": extension(RED_HAT + "0501", "0c00") * 2,
    "repeated version": extension(RED_HAT + "06", tlv(12, b"3.4")) * 2,
    "long identifier": extension(RED_HAT + "01" * 60, "0c00"),
    "bad identifier": extension("2a8001", "0c00"),
}


def assemble(extensions: bytes) -> bytes:
    """An unsigned certificate in DER, since the builder of `cryptography` refuses some of these extensions."""
    ed25519 = bytes.fromhex("300506032b6570")
    name = bytes.fromhex("300c310a300806035504030c0174")
    validity = tlv(0x30, tlv(23, b"200101000000Z") * 2)
    key = tlv(0x30, ed25519, tlv(3, bytes(33)))
    version_and_serial = bytes.fromhex("a003020102 020101")
    signed = tlv(0x30, version_and_serial, ed25519, name, validity, name, key, tlv(0xA3, tlv(0x30, extensions)))
    return tlv(0x30, signed, ed25519, tlv(3, bytes(65)))


def forms(der: bytes) -> Iterator[bytes | str | x509.Certificate]:
    yield der
    yield ssl.DER_cert_to_PEM_cert(der)
    try:
        yield x509.load_der_x509_certificate(der)
    except ValueError:
        return


def cryptography_parses(der: bytes) -> bool:
    try:
        return x509.load_der_x509_certificate(der).extensions is not None
    except Exception:  # noqa: BLE001, as its errors have no narrower class in common
        return False


def test_a_malformed_basic_constraints_denies_in_every_form() -> None:
    for form in forms(load("v1-bad-extension.pem").public_bytes(Encoding.DER)):
        assert check_path(form, "/a/9") is False


@pytest.mark.parametrize("version", PATHS)
@pytest.mark.parametrize("kind", [*COMMON, *UNUSUAL, *MALFORMED])
def test_every_form_follows_cryptography(version: int, kind: str) -> None:
    der = assemble(PATHS[version] + (COMMON | UNUSUAL | MALFORMED)[kind])
    is_valid = kind not in MALFORMED
    assert cryptography_parses(der) is is_valid
    for form in forms(der):
        assert check_path(form, "/a/9") is is_valid
        assert check_path(form, "/b/9") is False


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", COMMON)
def test_no_changed_byte_gets_past_cryptography(kind: str) -> None:
    original = COMMON[kind]
    for at in range(len(original)):
        for byte in range(256):
            der = assemble(PATHS[1] + original[:at] + bytes([byte]) + original[at + 1 :])
            assert not check_path(der, "/a/9") or cryptography_parses(der), der.hex()


def test_damage_and_limits_deny_in_every_form() -> None:
    damaged = extension(RED_HAT + "06", tlv(12, b"3.4")) + extension(RED_HAT + "07", tlv(4, b"damaged"))
    for form in forms(assemble(damaged)):
        assert check_path(form, "/a/9") is False
    for form in forms(assemble(PATHS[3])):
        assert check_path(form, "/a/9", max_nodes=1) is False


def test_only_unusual_extensions_need_cryptography(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "cryptography.x509", None)
    assert check_path(assemble(PATHS[3] + b"".join(COMMON.values())), "/a/9") is True
    unusual = assemble(PATHS[3] + UNUSUAL["policies"])
    assert check_path(unusual, "/b/9") is False
    with pytest.raises(crimp.Error, match="install `cryptography`"):
        check_path(unusual, "/a/9")
