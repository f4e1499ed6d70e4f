import pickle
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

import crimp
from crimp.pathdict import Entitlement, PathSet, check_path, decode, encode

CRATES = Path(__file__).parents[2]
VERSIONS = {3: CRATES / "pathdict/tests/data/entitlement.pem", 1: CRATES / "cli/tests/cases/certificates/v1.pem"}


def test_a_set_is_a_collection():
    paths = PathSet(encode(["/b/$v/os", "/a", "/a/x"]))
    assert len(paths) == 3
    assert list(paths) == ["/a", "/a/x", "/b/$v/os"]
    assert paths[-1] == "/b/$v/os"
    assert paths[:1] == ["/a"]
    assert "/a/x" in paths
    assert "/b/9/os" not in paths
    assert 5 not in paths
    assert paths.allows_each(["/b/9/os/file", "/b", "/b/\udc80/os", "/\udc80"]) == [True, False, True, False]
    assert paths.allows("/b/listing", listing=True)
    assert pickle.loads(pickle.dumps(paths)) == paths
    other = PathSet(encode(["/a", "/c"]))
    assert len(paths | other) == 4
    assert list(paths & other) == ["/a"]
    assert list(other - paths) == ["/c"]


def path_set(*paths):
    return PathSet(encode(paths))


@pytest.mark.parametrize(
    ("stored", "removed"),
    [
        (["/content"], "/content/paid"),
        (["/content", "/content/paid"], "/content/paid"),
        (["/r/$v/os"], "/r/9/os"),
        (["/r/$v", "/r/$w"], "/r/$w"),
        (["/r/9/os", "/r/$v/os"], "/r/$v/os"),
        (["/r/9"], "/r/$v/os"),
        (["/content/paid"], "/content"),
    ],
)
def test_a_removed_path_cannot_stay_allowed(stored, removed):
    with pytest.raises(crimp.Error, match="would still be allowed"):
        path_set(*stored) - path_set(removed)
    if removed in stored:
        with pytest.raises(crimp.Error, match="would still be allowed"):
            path_set(*stored) ^ path_set(removed)


def test_a_removal_that_takes_effect_is_no_error():
    assert path_set("/a", "/a/b", "/ab") - path_set("/a", "/c") == {"/a/b", "/ab"}
    assert path_set("/r/$v/os", "/r/9/debug") - path_set("/r/9/debug", "/r/$v/source") == {"/r/$v/os"}
    assert path_set("/a", "/b") ^ path_set("/b", "/a/x") == {"/a", "/a/x"}
    assert not path_set("/a") - path_set("/a")
    versioned = Entitlement((CRATES / "cli/tests/cases/certificates/v1-midvar.pem").read_text(), ignore_dates=True)
    assert path_set("/a/fc9/os") - versioned == {"/a/fc9/os"}
    with pytest.raises(crimp.Error, match="would still be allowed"):
        path_set("/a/el9/os") - versioned


def test_equal_sets_of_paths_are_equal():
    entitlement = Entitlement(VERSIONS[3].read_text())
    paths = path_set(*entitlement)
    for same in entitlement, set(entitlement), PathSet(encode(entitlement, variant="candlepin")):
        assert paths == same
        assert same == paths
    for other in {"/r/$v/one"}, {"/r/$v/one", "r/$v/one"}, {"/r/$v/one", 5}, path_set("/r/$v/one", "/x"), None:
        assert paths != other
    with pytest.raises(TypeError, match="ambiguous"):
        assert paths == list(paths)


def test_limits_and_faults():
    data = encode(["/a/b/c", "/d"])
    for call in lambda: decode(data, max_paths=1), lambda: PathSet(data, max_depth=2), lambda: PathSet(data[:-2]):
        with pytest.raises(crimp.Error):
            call()
    for paths in ["/a\0"], ["/\udc80"], ["/"]:
        with pytest.raises(crimp.Error):
            encode(paths)
    for call in lambda: encode("/a"), lambda: decode(data, most=1):
        with pytest.raises(TypeError):
            call()
    with pytest.warns(UserWarning, match="/a/b"):
        assert decode(encode(["/a", "/a/b"], variant="candlepin")) == ["/a"]


@pytest.mark.parametrize("version", VERSIONS)
def test_certificates_in_every_form(version):
    pem = VERSIONS[version].read_text()
    certificate, entitlement = x509.load_pem_x509_certificate(pem.encode()), Entitlement(pem)
    assert entitlement.version == version
    assert entitlement[0] in entitlement
    assert len(list(entitlement)) == len(entitlement)
    assert Entitlement.from_header(quote(pem)) == pickle.loads(pickle.dumps(entitlement))
    assert pickle.loads(pickle.dumps(entitlement)) == entitlement
    for form in certificate, pem, pem.encode(), bytearray(certificate.public_bytes(Encoding.DER)):
        assert check_path(form, entitlement[0] + "/repomd.xml") is True
        assert check_path(form, "/elsewhere") is False


def test_what_is_no_entitlement():
    plain = (CRATES / "pathdict/tests/data/plain.pem").read_text()
    assert check_path(plain, "/a") is False
    for call in lambda: Entitlement(plain), lambda: check_path("nonsense", "/a"):
        with pytest.raises(crimp.Error):
            call()


def test_a_check_imports_nothing_heavy():
    program = f"""
import sys, crimp
assert crimp.pathdict.check_path(open({str(VERSIONS[3])!r}).read(), "/elsewhere") is False
assert not {{"numpy", "cryptography"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
