"""Drives Pulp's certificate checker for the conformance run. Each task reads and prints one JSON value.

real      print the entitlement certificates of Pulp's own tests, as PEM by name
make      read {"hex"} for a payload or {"paths"} for version 1, and print a certificate as PEM
answer    read {"pem", "requests"}, and print whether each request is allowed
"""

import datetime
import json
import sys
from pathlib import Path

import pulp_certguard
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding
from pulp_certguard.rhsm import check_path

OCTET_STRING, UTF8_STRING = 4, 12


def real() -> dict[str, str]:
    folder = Path(pulp_certguard.__file__).parent / "tests/functional/artifacts/rhsm"
    files = [*folder.glob("v[13]/*[0-9].pem"), folder / "uber.cert", folder / "trusted_but_expired.pem"]
    return {file.name: file.read_text() for file in files}


def der(tag: int, contents: bytes) -> bytes:
    length = len(contents).to_bytes((len(contents).bit_length() + 7) // 8 or 1, "big")
    return bytes([tag] if len(contents) < 128 else [tag, 128 + len(length)]) + length + contents


def make(payload: str | None, paths: list[str]) -> str:
    values = {f"2.{10**12 + n}.1.6": der(UTF8_STRING, path.encode()) for n, path in enumerate(paths)}
    values["4.1"] = der(UTF8_STRING, b"order")
    if payload is not None:
        values |= {"6": der(UTF8_STRING, b"3.4"), "7": der(OCTET_STRING, bytes.fromhex(payload))}
    key = Ed25519PrivateKey.generate()
    name = x509.Name.from_rfc4514_string("CN=conformance")
    day = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, day, day)
    for arcs, value in values.items():
        identifier = x509.ObjectIdentifier(f"1.3.6.1.4.1.2312.9.{arcs}")
        builder = builder.add_extension(x509.UnrecognizedExtension(identifier, value), critical=False)
    return builder.sign(key, None).public_bytes(Encoding.PEM).decode()


def answer(pem: str, requests: list[str]) -> list[bool]:
    certificate = x509.load_pem_x509_certificate(pem.encode())
    return [check_path(certificate, request) for request in requests]


question = json.load(sys.stdin)
if sys.argv[1] == "real":
    print(json.dumps(real()))
elif sys.argv[1] == "make":
    print(json.dumps(make(question.get("hex"), question.get("paths", []))))
else:
    print(json.dumps(answer(question["pem"], question["requests"])))
