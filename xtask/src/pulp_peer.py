"""Drives Pulp's certificate checker for the conformance run. Each task reads and prints one JSON value.

real      print the entitlement certificates of Pulp's own tests, as PEM by name
make      read a list of certificates, each a list of [identifier, tag, hex], and print each as PEM
answer    read a list of {"pem", "requests"}, and print for each request what crimp, Pulp and rhsm say: true, false,
          or null for an error
"""

import datetime
import json
import logging
import sys
from collections.abc import Callable
from pathlib import Path

import pulp_certguard
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding
from pulp_certguard.rhsm import check_path
from rhsm.certificate import create_from_pem

import crimp


def real() -> dict[str, str]:
    folder = Path(pulp_certguard.__file__).parent / "tests/functional/artifacts/rhsm"
    files = [*folder.glob("v[13]/*[0-9].pem"), folder / "uber.cert", folder / "trusted_but_expired.pem"]
    return {file.name: file.read_text() for file in files}


def der(tag: int, contents: bytes) -> bytes:
    length = len(contents).to_bytes((len(contents).bit_length() + 7) // 8 or 1, "big")
    return bytes([tag] if len(contents) < 128 else [tag, 128 + len(length)]) + length + contents


def make(extensions: list[tuple[str, int, str]]) -> str:
    key = Ed25519PrivateKey.generate()
    name = x509.Name.from_rfc4514_string("CN=conformance")
    day = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, day, day)
    for identifier, tag, contents in extensions:
        value = x509.UnrecognizedExtension(x509.ObjectIdentifier(identifier), der(tag, bytes.fromhex(contents)))
        builder = builder.add_extension(value, critical=False)
    return builder.sign(key, None).public_bytes(Encoding.PEM).decode()


def or_none(call: Callable[..., object], *arguments: object) -> object:
    try:
        return call(*arguments)
    except Exception:  # noqa: BLE001, as any error is an answer
        return None


def answer(pem: str, requests: list[str]) -> list[dict[str, object]]:
    certificate = x509.load_pem_x509_certificate(pem.encode())
    # rhsm makes other classes of what is no entitlement, and they lack the method.
    rhsm = getattr(or_none(create_from_pem, pem), "check_path", lambda _: None)
    return [
        {
            "crimp": or_none(crimp.pathdict.check_path, certificate, request),
            "pulp": or_none(check_path, certificate, request),
            "rhsm": or_none(rhsm, request),
        }
        for request in requests
    ]


logging.disable()
question = json.load(sys.stdin)
if sys.argv[1] == "real":
    print(json.dumps(real()))
elif sys.argv[1] == "make":
    print(json.dumps([make(extensions) for extensions in question]))
else:
    print(json.dumps([answer(**case) for case in question]))
